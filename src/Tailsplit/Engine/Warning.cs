namespace Tailsplit;

/// <summary>A reason to doubt the estimate.</summary>
/// <param name="Code">A stable name for scripts.</param>
/// <param name="Message">What was seen and what to change.</param>
public sealed record Warning(string Code, string Message);
