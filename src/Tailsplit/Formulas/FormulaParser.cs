using System.Globalization;
using Pidgin;
using static Pidgin.Parser;
using Letters = Pidgin.Parser<char>;

namespace Tailsplit.Formulas;

/// <summary>The grammar of formulas.</summary>
internal static class FormulaParser
{
    public const int LongestFormula = 200_000;
    public const int DeepestNesting = 64;

    private const string Superscripts = "\u2070\u00B9\u00B2\u00B3\u2074\u2075\u2076\u2077\u2078\u2079\u207B";
    private const string SuperscriptMeanings = "0123456789-";

    private static readonly Parser<char, Syntax> Whole = Grammar();

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName) && !IsKeyword(text);

    public static Syntax Parse(Formula formula)
    {
        if (formula.Text.Length > LongestFormula)
        {
            throw formula.At(0, 1).Error("this formula is longer than the limit of 200,000 characters.");
        }

        var text = Typography.Plain(formula.Text);
        Typography.RefuseAmbiguous(formula);
        CheckBrackets(formula, text);
        var result = Whole.Parse(text);
        return result.Success ? result.Value : throw Explain(formula, text, (int)result.Error!.ErrorOffset);
    }

    private static Parser<char, Syntax> Grammar()
    {
        Parser<char, Syntax> expression = null!;
        Parser<char, Syntax> signed = null!;
        var inner = Rec(() => expression);
        var items = inner.Separated(Symbol(",")).Select(all => all.ToArray());
        var digits = Letters.Token(char.IsAsciiDigit).SkipAtLeastOnce();
        var exponent = Try(OneOf('e', 'E').Then(OneOf('+', '-').Optional()).Then(digits)).Optional();
        var number = Spanned(digits.Before(Char('.').Then(digits.Optional()).Optional()).Or(Try(Char('.').Then(digits))).Before(exponent))
            .Select<Syntax>(token => new NumberSyntax(double.Parse(token.Text, CultureInfo.InvariantCulture), token.Start, token.End));
        var name = Try(
                Spanned(Letters.Token(StartsName).Then(Letters.Token(ContinuesName).SkipMany())).Where(token => !IsKeyword(token.Text))
            )
            .Select(token => new NameSyntax(token.Text, token.Start, token.End));
        var nameOrCall = Map(
            Syntax (function, call) => call.HasValue ? new CallSyntax(function, call.Value.Inside, call.Value.End) : function,
            name,
            Bracketed("(", items, ")").Optional()
        );
        var group = Bracketed("(", inner, ")").Select<Syntax>(found => new GroupSyntax(found.Inside, found.Start, found.End));
        var list = Bracketed("[", items, "]").Select<Syntax>(found => new ListSyntax(found.Inside, found.Start, found.End));
        var indexed = Map(
            (target, all) => all.Aggregate(target, (inside, found) => new IndexSyntax(inside, found.Inside, found.End)),
            OneOf(number, nameOrCall, group, list),
            Bracketed("[", items, "]").Many().Where(all => all.Count() <= 2)
        );
        var raised = Try(
                Spanned(Letters.Token(Superscripts.Contains).SkipAtLeastOnce())
                    .Select(token =>
                        (
                            token,
                            Value: int.TryParse(
                                string.Concat(token.Text.Select(each => SuperscriptMeanings[Superscripts.IndexOf(each)])),
                                CultureInfo.InvariantCulture,
                                out var value
                            )
                                ? value
                                : (int?)null
                        )
                    )
                    .Where(found => found.Value is not null)
            )
            .Select<Syntax>(found => new NumberSyntax(found.Value!.Value, found.token.Start, found.token.End));
        var power = Map(
            (bottom, top) => top.HasValue ? new ChainSyntax(bottom, [(Fn.Power, top.Value)]) : bottom,
            indexed,
            Symbol("^").Or(Symbol("**")).Then(Rec(() => signed)).Or(raised).Optional()
        );
        signed = Prefixed(Fn.Negate, Symbol("-").ThenReturn(true).Or(Symbol("+").ThenReturn(false)), power);
        var product = Chain(signed, Operators(("*", Fn.Multiply), ("/", Fn.Divide)));
        var sum = Chain(product, Operators(("+", Fn.Add), ("-", Fn.Subtract)));
        var comparison = Chain(
            sum,
            Operators(
                ("<=", Fn.LessOrEqual),
                (">=", Fn.GreaterOrEqual),
                ("==", Fn.Equal),
                ("!=", Fn.NotEqual),
                ("<", Fn.Less),
                (">", Fn.Greater),
                ("\u2264", Fn.LessOrEqual),
                ("\u2A7D", Fn.LessOrEqual),
                ("\u2265", Fn.GreaterOrEqual),
                ("\u2A7E", Fn.GreaterOrEqual),
                ("\u2260", Fn.NotEqual)
            )
        );
        var negation = Prefixed(Fn.Not, Keyword("not").ThenReturn(true), comparison);
        expression = Chain(Chain(negation, Keyword("and").ThenReturn(Fn.And)), Keyword("or").ThenReturn(Fn.Or));
        return SkipWhitespaces.Then(expression).Before(Letters.End);
    }

    private static Parser<char, (string Text, int Start, int End)> Spanned<T>(Parser<char, T> token) =>
        Map((start, text) => (text, (int)start, (int)start + text.Length), Letters.CurrentOffset, token.Slice((span, _) => span.ToString()))
            .Before(SkipWhitespaces);

    private static Parser<char, (T Inside, int Start, int End)> Bracketed<T>(string open, Parser<char, T> inside, string close) =>
        Map(
            (start, value, end) => (value, (int)start, (int)end + 1),
            Letters.CurrentOffset.Before(Symbol(open)),
            inside,
            Letters.CurrentOffset.Before(Symbol(close))
        );

    private static Parser<char, string> Symbol(string text) => Try(String(text)).Before(SkipWhitespaces);

    private static Parser<char, string> Keyword(string word) =>
        Try(CIString(word).Before(Not(Letters.Token(ContinuesName)))).Before(SkipWhitespaces);

    private static Parser<char, Fn> Operators(params (string Text, Fn Operator)[] all) =>
        OneOf(all.Select(each => Symbol(each.Text).ThenReturn(each.Operator)));

    private static Parser<char, Syntax> Chain(Parser<char, Syntax> operand, Parser<char, Fn> joiner) =>
        Map(
            (first, others) => others.ToArray() is { Length: > 0 } all ? new ChainSyntax(first, all) : first,
            operand,
            Map((op, next) => (op, next), joiner, operand).Many()
        );

    private static Parser<char, Syntax> Prefixed(Fn op, Parser<char, bool> flips, Parser<char, Syntax> operand) =>
        Map(
            (start, all, inside) => all.Count(flip => flip) % 2 == 1 ? new PrefixSyntax(op, inside, (int)start) : inside,
            Letters.CurrentOffset,
            flips.Many(),
            operand
        );

    private static bool StartsName(char letter) => char.IsLetter(letter) || letter == '_';

    private static bool ContinuesName(char letter) =>
        StartsName(letter)
        || char.IsAsciiDigit(letter)
        || letter is >= '\u2080' and <= '\u2089'
        || char.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark;

    private static bool IsKeyword(string word) => word.ToUpperInvariant() is "AND" or "OR" or "NOT";

    /// <summary>Refuses deep nesting before the parser recurses into it. Powers nest too.</summary>
    private static void CheckBrackets(Formula formula, string text)
    {
        var open = new Stack<(int At, int Depth)>();
        var before = '(';
        for (int at = 0, depth = 0; at < text.Length; at++)
        {
            var (letter, floor) = (text[at], open.TryPeek(out var last) ? last.Depth + 1 : 0);
            var doubled = letter == '*' && (text.AsSpan(at).StartsWith("**") || text.AsSpan(0, at).EndsWith("*"));
            if (letter is '(' or '[')
            {
                open.Push((at, depth++));
            }
            else if (letter is ')' or ']')
            {
                depth = open.TryPop(out var opener) ? opener.Depth : throw formula.At(at, 1).Error($"this '{letter}' closes nothing.");
            }
            else if (letter == '^' || doubled)
            {
                depth++;
            }
            else if ("*/,<>=".Contains(letter) || (letter is '+' or '-' && before is not ('^' or '*' or 'e' or 'E')))
            {
                depth = floor;
            }

            before = letter is '+' or '-' || char.IsWhiteSpace(letter) ? before : letter;
            if (depth > DeepestNesting)
            {
                throw formula.At(at, 1).Error("this formula nests deeper than the limit of 64. Name its parts in [let].");
            }
        }

        if (open.TryPeek(out var unclosed))
        {
            throw formula.At(unclosed.At, 1).Error($"this '{text[unclosed.At]}' is never closed.");
        }
    }

    private static ProblemException Explain(Formula formula, string text, int at)
    {
        if (at >= text.TrimEnd().Length)
        {
            return formula
                .At(Math.Max(0, text.TrimEnd().Length - 1), 1)
                .Error(text.Trim().Length == 0 ? "the formula is empty." : "the formula ends too early.");
        }

        var afterValue = text.AsSpan(0, at).TrimEnd() is [.., var before] && (ContinuesName(before) || before is ')' or ']');
        return formula
            .At(at, 1)
            .Error(
                text[at] switch
                {
                    ',' when at > 0 && Typography.TightComma(text[(at - 1)..]) == 1 => Typography.DecimalCommaAdvice,
                    '=' => "write '==', '<=' or '>=' to compare.",
                    '&' => "write 'and'.",
                    '|' => "write 'or', or abs(x) for an absolute value.",
                    '!' => "write 'not', or '!=' to compare.",
                    '%' => "write a percentage as a fraction, such as 0.05, and a remainder as mod(a, b).",
                    '?' => "write if(condition, a, b).",
                    '@' => "write matmul(A, x).",
                    ':' => "there are no ranges. Pick elements with a list, as in x[[1, 2, 3]].",
                    '>' when at > 0 && text[at - 1] == '<' => "write '!='.",
                    '\u221A' => "write sqrt(x).",
                    '\u2211' => "write sum(x).",
                    '\u221E' => "write 'inf'.",
                    var next when afterValue && (ContinuesName(next) || next == '(') => "an operator is missing here. A product needs '*'.",
                    _ => Typography.Unexpected(text, at),
                }
            );
    }
}
