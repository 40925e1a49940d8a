using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MathNet.Numerics.Distributions;
using Tailsplit.Engine;
using Tailsplit.Formulas;
using Tailsplit.Kernels;
using Tailsplit.Models;
using Tailsplit.Models.Formula;
using Tailsplit.Numerics;
using Tailsplit.Numerics.Vectors;

namespace Tailsplit.Benchmarks.Speed;

/// <summary>The time for one number from each hand-written sampler, quantile function and resampler, beside the library's.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls Release.")]
public class KernelBenchmarks
{
    private const int Elements = 32;
    private const int Numbers = Elements * Frame.Lanes;
    private const double Shape = 0.07;

    private readonly Random random = new(1);
    private readonly double[] values = new double[Numbers];
    private readonly double[] uniforms = [.. Enumerable.Range(0, Numbers).Select(index => new StreamKey(1).Uniform(index))];
    private readonly QuantileTable table = new(z => SolvedQuantiles.LogGamma(2.5, z));
    private readonly Rows key;
    private readonly NoiseBank normals;
    private readonly GammaIncrements gammas;
    private readonly Kernel normalQuantile;
    private readonly Kernel exp;
    private readonly Block parents;

    public KernelBenchmarks()
    {
        var frame = new Frame();
        var (input, output) = (frame.Allocate(Elements), frame.Allocate(Elements));
        key = frame.Allocate();
        (normals, gammas) = (new NoiseBank(frame, key, Elements), new GammaIncrements(frame, key, Elements));
        gammas.SetShape(Shape);
        uniforms.CopyTo(input.All);
        normalQuantile = new Kernel(frame, () => [LaneOperation.Store(output, Chance.FromExponential(input, LaneOperation.True).Normal)]);
        exp = new Kernel(frame, () => [LaneOperation.Store(output, Elementary<LaneOperation>.Exp(input))]);
        parents = new Block(1, Numbers);
        parents.Extend(Numbers);
        for (var index = 0; index < Numbers; index++)
        {
            parents.Particles[index].Weight = index % 5 == 0 ? 1 : 0;
        }
    }

    public static Task RunAsync(string[] arguments)
    {
        var job = BenchmarkDotNet.Jobs.JobExtensions.WithToolchain(BenchmarkDotNet.Jobs.Job.ShortRun, InProcessEmitToolchain.Instance);
        BenchmarkRunner.Run<KernelBenchmarks>(
            DefaultConfig.Instance.AddJob(job).WithArtifactsPath(Directory.CreateTempSubdirectory("tailsplit-kernels-").FullName),
            arguments
        );
        return Task.CompletedTask;
    }

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void NormalDraw() => normals.Fill();

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void NormalDrawByLibrary() => Normal.Samples(random, values, 0, 1);

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void GammaDraw()
    {
        random.NextBytes(System.Runtime.InteropServices.MemoryMarshal.AsBytes(key.All));
        gammas.Fill();
    }

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void GammaDrawByLibrary() => Gamma.Samples(random, values, Shape, 1);

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void Exp() => exp.Run();

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void ExpByLibrary() => Map(Math.Exp);

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void NormalQuantile() => normalQuantile.Run();

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void NormalQuantileByLibrary() => Map(uniform => Normal.InvCDF(0, 1, uniform));

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void GammaQuantile() => Map(uniform => table.At(8 * (uniform - 0.5)));

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void GammaQuantileByLibrary() => Map(uniform => Gamma.InvCDF(2.5, 1, uniform));

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void BalancedResampling() => Offspring.Balanced(Numbers, (Numbers + 4) / 5, 0.5).Breed(parents).Dispose();

    [Benchmark(OperationsPerInvoke = Numbers)]
    public void MultinomialResampling() =>
        (new Offspring(Numbers, 0, 1) { Multinomial = new StreamKey((ulong)random.NextInt64()) }).Breed(parents).Dispose();

    [GlobalCleanup]
    public void Release() => parents.Dispose();

    private void Map(Func<double, double> function)
    {
        for (var index = 0; index < Numbers; index++)
        {
            values[index] = function(uniforms[index]);
        }
    }
}
