using System.Text;
using Tailsplit.Actors.Campaigns;
using Tailsplit.Engine;
using Tailsplit.Estimation;
using Tailsplit.Methods.Splitting.Adaptive;

namespace Tailsplit.Actors.Tests;

public sealed class StoredRecordTests
{
    private static readonly Design Sample = new(
        new AmsPlan(0.25, Resampling.Multinomial) { Particles = 64 },
        "ams",
        new PilotSummary(1, "score", [], [], [])
    );

    [Theory]
    [InlineData("\"survival\":", "\"kept\":")]
    [InlineData("\"survival\":0.25,", "")]
    [InlineData("\"particles\":64,", "")]
    [InlineData("\"resampling\":1", "\"resampling\":2")]
    [InlineData("\"$type\":\"ams\"", "\"$type\":\"later\"")]
    [InlineData("\"forecast\":", "\"extra\":1,\"forecast\":")]
    public void ARecordThatIsNotKnownIsRefusedAndNeverReadAsADefault(string part, string replacement)
    {
        var text = Encoding.UTF8.GetString(Stored.Design.ToBytes(Sample));
        Assert.Equal(Sample.Plan, Stored.Design.FromBytes(Encoding.UTF8.GetBytes(text), "design.bin").Plan);

        var changed = Encoding.UTF8.GetBytes(text.Replace(part, replacement, StringComparison.Ordinal));

        Assert.StartsWith("design.bin: ", Assert.Throws<ProblemException>(() => Stored.Design.FromBytes(changed, "design.bin")).Message);
    }

    [Fact]
    public void AParticleIsStoredInTheReleasedLayout()
    {
        using var block = new Block(0, 1);
        block.Extend(1);
        block.Particles[0] = new Particle
        {
            Score = 1,
            Best = 2,
            Peak = 3,
            Reach = 4,
            Weight = 5,
            Key = 6,
            Step = 7,
            Parent = 8,
            Founder = 9,
            Marks = Marks.Hit | Marks.Branched,
        };

        var bytes = block.ToBytes();

        Assert.Equal([1.0, 2, 3, 4, 5], Enumerable.Range(0, 5).Select(field => BitConverter.ToDouble(bytes, 10 + (8 * field))));
        Assert.Equal("06000000000000000700000008000000" + "0911000000000000", Convert.ToHexString(bytes.AsSpan(50)));
        bytes[67] = 32;
        Assert.Throws<InvalidDataException>(() => BlockCodec.FromBytes(bytes));
    }
}
