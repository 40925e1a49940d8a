using Tailsplit.Reports.Figures;
using Tailsplit.Reports.Text;

namespace Tailsplit.Reports.Page;

/// <summary>Markup that is safe to put in the page. A string becomes markup only by being escaped.</summary>
internal sealed class Html
{
    private readonly string markup;

    private Html(string markup) => this.markup = markup;

    public static Html Empty { get; } = new("");

    public bool IsEmpty => markup.Length == 0;

    public static implicit operator Html(string? text) => new(UserText.Escape(text ?? ""));

    /// <summary>Takes the template's literal parts as markup. Its holes are markup, text, numbers or counts.</summary>
    public static Html Of(FormattableString template)
    {
        var holes = Array.ConvertAll(template.GetArguments(), hole => (object)(
                hole switch
                {
                    Html html => html,
                    double number => Number(number),
                    int count => Numbers.Count(count),
                    long count => Numbers.Count(count),
                    _ => (Html)(string?)hole,
                }
            ));
        return new Html(string.Format(null, template.Format, holes));
    }

    /// <summary>For markup that the program itself holds.</summary>
    public static Html Trusted(string markup) => new(markup);

    public static Html Join(params IEnumerable<Html> parts) => new(string.Concat(parts));

    public static Html Number(double value, int digits = Numbers.UsualDigits) => Formatted(Numbers.Measured(value, digits));

    /// <summary>A number that was chosen and not measured.</summary>
    public static Html Setting(double value) => Formatted(Numbers.Format(value, Numbers.SettingDigits));

    /// <summary>Raises the exponent of a number that <see cref="Numbers"/> has formatted.</summary>
    public static Html Formatted(string number) =>
        new($"<span class=\"number\">{Numbers.RaiseExponents(number, "<sup>", "</sup>")}</span>");

    public static Html Range(Interval? interval) =>
        interval is { } ends ? Of($"{Number(ends.Low, Numbers.DigitsFor(ends))} to {Number(ends.High, Numbers.DigitsFor(ends))}") : "–";

    public static Html Code(string text) => Of($"<code>{text}</code>");

    /// <summary>A headed section, or nothing if every part is empty.</summary>
    public static Html Section(string id, string heading, params Html[] parts) =>
        Array.TrueForAll(parts, part => part.IsEmpty) ? Empty : Of($"<section id=\"{id}\">\n<h2>{heading}</h2>\n{Join(parts)}</section>\n");

    public static Html Figures(params Figure?[] figures)
    {
        var drawn = Join(
            figures
                .OfType<Figure>()
                .Select(figure =>
                    Of($"<figure id=\"{figure.Id}\">\n{Trusted(figure.Svg)}<figcaption>{figure.Caption}</figcaption>\n</figure>\n")
                )
        );
        return drawn.IsEmpty ? Empty : Of($"<div class=\"figures\">\n{drawn}</div>\n");
    }

    /// <summary>A table under its caption, open or folded away; nothing if it has no rows.</summary>
    public static Html Table(string id, string caption, string[] headings, IEnumerable<Html[]> rows, bool folded = false)
    {
        var body = Join(rows.Select(row => Of($"<tr>{Join(row.Select(cell => Of($"<td>{cell}</td>")))}</tr>\n")));
        if (body.IsEmpty)
        {
            return Empty;
        }

        var head = Join(headings.Select(heading => Of($"<th scope=\"col\">{heading}</th>")));
        var table = Of(
            $"<div class=\"table\"><table id=\"{id}\">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n"
        );
        return folded ? Of($"<details><summary>{caption}</summary>\n{table}</details>\n") : Of($"<p>{caption}</p>\n{table}");
    }

    public override string ToString() => markup;
}
