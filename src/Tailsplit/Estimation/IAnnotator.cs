using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Estimation;

/// <summary>A plan that has more to say about a result than its replicates' estimates.</summary>
internal interface IAnnotator
{
    /// <summary>Adds what only this method knows, from the moments of its outcomes' notes.</summary>
    Result Annotate(Result result, ProblemSpec problem, IReadOnlyDictionary<string, Moments[]> notes);
}
