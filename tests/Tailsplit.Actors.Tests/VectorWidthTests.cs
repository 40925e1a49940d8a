using System.Diagnostics;
using System.Runtime.Intrinsics.X86;

namespace Tailsplit.Actors.Tests;

/// <summary>
/// The runtime reads its instruction sets once, so these tests start this program again to run every method without some.
/// </summary>
public class VectorWidthTests
{
    internal const string Command = "print-digits";
    private const char Separator = '\f';

    [Theory]
    [InlineData("DOTNET_EnableAVX512", "AVX-512 False")]
    [InlineData("DOTNET_EnableAVX2", "AVX-512 False, AVX2 False")]
    public async Task EveryMethodGivesTheSameDigitsWithInstructionsSwitchedOff(string variable, string instructions)
    {
        Assert.SkipUnless(Avx2.IsSupported, "This processor has neither to switch off.");
        var start = new ProcessStartInfo("dotnet", [typeof(VectorWidthTests).Assembly.Location, Command])
        {
            RedirectStandardOutput = true,
            Environment = { [variable] = "0" },
        };
        using var child = Process.Start(start)!;

        var printed = (await child.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken)).Split(Separator);

        Assert.StartsWith(instructions, printed[0], StringComparison.Ordinal);
        Assert.Equal(MethodCase.All.Count, printed.Length - 1);
        Assert.All(MethodCase.All.Zip(printed[1..]), pair => Assert.Equal(pair.First.Expected, pair.Second));
    }

    internal static async Task PrintDigitsAsync()
    {
        Console.Write($"AVX-512 {Avx512F.IsSupported}, AVX2 {Avx2.IsSupported}");
        foreach (var sample in MethodCase.All)
        {
            Console.Write(Separator + MethodCase.Digits(await Simulation.RunAsync(sample.Load(), new RunOptions { Threads = 2 })));
        }
    }
}
