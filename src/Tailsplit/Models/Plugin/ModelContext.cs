using Tailsplit.Formulas;
using Tailsplit.Numerics;

namespace Tailsplit;

/// <summary>One step's time, parameters and random numbers. It holds only during the call that it is passed to.</summary>
/// <remarks>The draws are fixed by the run's seed and the particle, and are the same on every platform.</remarks>
public sealed class ModelContext
{
    private readonly IReadOnlyDictionary<string, Term> parameters;
    private StreamKey stream;
    private long draws;

    internal ModelContext(IReadOnlyDictionary<string, Term> parameters, double dt) => (this.parameters, Dt) = (parameters, dt);

    /// <summary>Model time at the start of the step; negative during the burn-in.</summary>
    public double Time { get; private set; }

    /// <summary>The model time that one step advances.</summary>
    public double Dt { get; }

    /// <summary>Whether this is a new particle's or a clone's first step. A deterministic model perturbs its state then.</summary>
    public bool Branched { get; private set; }

    /// <summary>A number from <c>[parameters]</c>.</summary>
    /// <exception cref="ProblemException">There is no such number.</exception>
    public double Parameter(string name) =>
        ParameterList(name) is [var value]
            ? value
            : throw new ProblemException($"the model asks for the parameter '{name}' as one number, but it is a list.");

    /// <summary>A list from <c>[parameters]</c>, or a matrix row by row.</summary>
    /// <exception cref="ProblemException">There is no such parameter.</exception>
    public ReadOnlySpan<double> ParameterList(string name) =>
        parameters.TryGetValue(name, out var term)
            ? term.Values
            : throw new ProblemException(
                $"the model asks for the parameter '{name}', which [parameters] does not have.{Place.Suggest(name, parameters.Keys)}"
            );

    /// <summary>A uniform draw, strictly between 0 and 1.</summary>
    public double Uniform() => stream.Uniform(draws++);

    /// <summary>A standard normal draw.</summary>
    public double Normal()
    {
        var uniform = Uniform();
        return Math.CopySign(Gaussian<Scalar>.UpperQuantile(Portable.Log(Math.Min(uniform, 1 - uniform))).Value, uniform - 0.5);
    }

    /// <summary>An exponential draw with mean 1.</summary>
    public double Exponential() => -Portable.Log(Uniform());

    /// <summary>One of the whole numbers from 0 to <paramref name="count"/> - 1, each as likely as the others.</summary>
    public int Below(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return stream.Below(count, draws++);
    }

    internal ModelContext At(StreamKey key, double step, bool branched)
    {
        (stream, draws, Time, Branched) = (key.Child((long)step), 0, step * Dt, branched);
        return this;
    }
}
