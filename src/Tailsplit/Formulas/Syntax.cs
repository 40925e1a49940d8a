namespace Tailsplit.Formulas;

/// <summary>A formula as it was written. Positions count from the formula's first character.</summary>
internal abstract record Syntax(int Start, int End)
{
    public Syntax Ungrouped => this is GroupSyntax group ? group.Inner.Ungrouped : this;
}

internal sealed record NumberSyntax(double Value, int Start, int End) : Syntax(Start, End);

internal sealed record NameSyntax(string Name, int Start, int End) : Syntax(Start, End);

internal sealed record CallSyntax(NameSyntax Function, Syntax[] Arguments, int End) : Syntax(Function.Start, End);

internal sealed record IndexSyntax(Syntax Target, Syntax[] Indices, int End) : Syntax(Target.Start, End);

internal sealed record ListSyntax(Syntax[] Items, int Start, int End) : Syntax(Start, End);

internal sealed record GroupSyntax(Syntax Inner, int Start, int End) : Syntax(Start, End);

internal sealed record PrefixSyntax(Fn Operator, Syntax Operand, int Start) : Syntax(Start, Operand.End);

/// <summary>Operands of one precedence in a row; kept flat, so that a long sum is not a deep tree.</summary>
internal sealed record ChainSyntax(Syntax First, (Fn Operator, Syntax Operand)[] Others) : Syntax(First.Start, Others[^1].Operand.End);

/// <summary>A formula's text and where it stands.</summary>
internal sealed record Formula(string Text, Place Place)
{
    public Syntax Syntax => field ??= FormulaParser.Parse(this);

    public static Formula From(string origin, string text) => new(text, Place.Whole(origin, text));

    public Place At(Syntax part) => At(part.Start, part.End - part.Start);

    /// <summary>Escapes shift the positions, and then only the whole formula can be pointed at.</summary>
    public Place At(int start, int length) => Place.Length == Text.Length ? Place.Part(start, length) : Place;

    public string TextOf(Syntax part) => Text[part.Start..part.End];
}
