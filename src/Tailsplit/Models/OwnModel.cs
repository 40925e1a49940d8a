using Tailsplit.Engine;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Models;

/// <summary>The <c>[model]</c> table: a process that formulas see only through its outputs.</summary>
internal abstract class OwnModel
{
    public abstract IReadOnlyList<string> Outputs { get; }

    /// <summary>Whether first states are draws from the steady state.</summary>
    public abstract bool StartsStationary { get; }

    /// <summary>A line that says what will run.</summary>
    public abstract string Description { get; }

    /// <summary>Checks what a run needs and a finished campaign does not, such as the model's files.</summary>
    /// <exception cref="ProblemException">The model cannot run.</exception>
    public abstract void Verify(Problem problem);

    public abstract IModel Create(Problem problem, Scoring scoring, Frame frame);
}
