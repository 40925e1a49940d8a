namespace Tailsplit.Reports;

/// <summary>What repeats a run, besides the seed and version that its result holds.</summary>
/// <param name="ProblemText">The problem file's text.</param>
/// <param name="Command">The command line that repeats the run.</param>
public sealed record Provenance(string ProblemText, string Command);
