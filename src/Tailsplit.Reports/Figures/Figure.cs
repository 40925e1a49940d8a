namespace Tailsplit.Reports.Figures;

/// <summary>A drawn figure.</summary>
/// <param name="Id">Its anchor in the page.</param>
/// <param name="Caption">Plain text.</param>
/// <param name="Svg">An <c>svg</c> element that works both inline and as a file.</param>
internal sealed record Figure(string Id, string Caption, string Svg);
