using Tailsplit;

namespace Released;

/// <summary>A queue, whose state is stored as the bytes of a struct.</summary>
public sealed class Queue : Model<int>
{
    public override IReadOnlyList<string> Outputs => ["x"];

    public override int Start(ModelContext context) => 1;

    public override int Advance(int state, ModelContext context) => state + (context.Uniform() < context.Parameter("rise") ? 1 : -1);

    public override void Observe(int state, Span<double> outputs) => outputs[0] = state;
}

/// <summary>An autoregression, whose state is a class that the host serialises, private field and all.</summary>
public sealed class Autoregression : Model<Autoregression.State>
{
    public override IReadOnlyList<string> Outputs => ["x", "clock", "branchings"];

    public override State Start(ModelContext context) => new();

    public override State Advance(State state, ModelContext context)
    {
        state.Move(context.ParameterList("memory")[0], context.Normal());
        state.Clock = context.Time + context.Dt;
        state.Branchings += context.Branched ? 1 : 0;
        return state;
    }

    public override void Observe(State state, Span<double> outputs) =>
        (outputs[0], outputs[1], outputs[2]) = (state.Position(), state.Clock, state.Branchings);

    public sealed class State
    {
        private double x;

        public double Clock { get; set; }

        public int Branchings { get; set; }

        public double Position() => x;

        public void Move(double memory, double noise) => x = (memory * x) + noise;
    }
}

/// <summary>A sum of exponential draws, which saves its own state.</summary>
public sealed class Claims : Model<double[]>
{
    public override IReadOnlyList<string> Outputs => ["x", "die"];

    public override bool StartsStationary => false;

    public override double[] Start(ModelContext context) => [0, 0];

    public override double[] Advance(double[] state, ModelContext context) => [state[0] + context.Exponential(), context.Below(6)];

    public override void Observe(double[] state, Span<double> outputs) => state.CopyTo(outputs);

    public override byte[] Save(double[] state) => [.. BitConverter.GetBytes(state[0]), (byte)state[1]];

    public override double[] Load(ReadOnlyMemory<byte> bytes) => [BitConverter.ToDouble(bytes.Span), bytes.Span[8]];
}
