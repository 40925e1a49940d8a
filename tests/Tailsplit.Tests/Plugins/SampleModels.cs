namespace Tailsplit.Tests.Plugins;

/// <summary>x becomes x / 2 + a standard normal draw, so its steady state is normal with variance 4 / 3.</summary>
public class Halving : Model<double>
{
    public override IReadOnlyList<string> Outputs => ["x"];

    public override double Start(ModelContext context) => 0;

    public override double Advance(double state, ModelContext context) => (state / 2) + context.Normal();

    public override void Observe(double state, Span<double> outputs) => outputs[0] = state;
}

/// <summary>The gambler's ruin, with a state that is changed in place and has private parts.</summary>
public sealed class Gambler : Model<Gambler.Purse>
{
    public override IReadOnlyList<string> Outputs => ["coins"];

    public override Purse Start(ModelContext context) => new();

    public override Purse Advance(Purse state, ModelContext context) => state.Bet(context.Uniform() < context.Parameter("win"));

    public override void Observe(Purse state, Span<double> outputs) => outputs[0] = state.Count();

    public sealed class Purse
    {
        private int coins = 1;

        public int Count() => coins;

        public Purse Bet(bool won)
        {
            coins += won ? 1 : -1;
            return this;
        }
    }
}

public sealed class OwnDice : Halving
{
    public override double Advance(double state, ModelContext context) => state + Random.Shared.NextDouble();
}

public sealed class Forgetful : Halving
{
    public override double Load(ReadOnlyMemory<byte> bytes) => (float)base.Load(bytes);
}

public sealed class Leaky : Halving
{
    private double momentum;

    public override double Start(ModelContext context) => momentum = 0;

    public override double Advance(double state, ModelContext context) => state + (momentum += context.Normal());
}

public sealed class Silent : Halving
{
    public override IReadOnlyList<string> Outputs => ["x", "y"];
}

public sealed class Brittle : Halving
{
    public override double Advance(double state, ModelContext context) =>
        state > 2 ? throw new InvalidOperationException("too hot") : base.Advance(state, context);
}

public sealed class Overflowing : Halving
{
    public override double Advance(double state, ModelContext context) => state > 2 ? double.NaN : base.Advance(state, context);
}
