using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Tailsplit.Numerics;
using Tailsplit.Specification;

namespace Tailsplit.Models.Program.Static;

/// <summary>Gets a program's outputs for rows of inputs, a batch to a call, and pays for no call twice.</summary>
/// <remarks>
/// A call is named by a hash of what it is asked. A job that is run again, after a stop or on another node, asks the same and finds its
/// record in the campaign.
/// </remarks>
internal sealed class Evaluator(LimitStateModels models, Workspace workspace) : IDisposable
{
    private const string Folder = "evaluations";

    private readonly ProgramRunner runner = new(models.Problem, models.Program, workspace);
    private readonly FunctionSpec function = models.Program.Spec.Function!;

    /// <summary>The user's own inputs, without those that a copula adds.</summary>
    private readonly int[] columns =
    [
        .. models.Problem.Randoms.Where(random => !random.IsAuxiliary).SelectMany(random => Enumerable.Range(random.Offset, random.Length)),
    ];

    /// <param name="points">The sources of each evaluation, so that two draws of the same counts still get different seeds.</param>
    /// <param name="inputs">Its inputs.</param>
    /// <param name="cancellation">Ends the calls.</param>
    /// <exception cref="SimulationException">Every try of a call failed, or the disk did.</exception>
    public double[][] Evaluate(double[][] points, double[][] inputs, CancellationToken cancellation)
    {
        var batches = points.Chunk(function.Batch).Zip(inputs.Chunk(function.Batch)).ToArray();
        var outputs = new double[batches.Length][];
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = workspace.Threads, CancellationToken = cancellation };
            Parallel.For(0, batches.Length, options, index =>
                outputs[index] = Workspace.Guard(workspace.Folder, () => Make(batches[index].First, batches[index].Second, cancellation))
            );
        }
        catch (AggregateException faults)
        {
            ExceptionDispatchInfo.Throw(faults.InnerExceptions[0]);
        }

        return [.. outputs.SelectMany(rows => rows.Chunk(models.Program.Spec.Outputs.Count))];
    }

    public void Dispose() => runner.Dispose();

    private static Call CallFor(byte[] hash)
    {
        var words = MemoryMarshal.Cast<byte, ulong>(hash);
        var name = new StateName(Folder, (int)(words[1] & int.MaxValue), (int)(words[2] & int.MaxValue), 1);
        return new Call(name, StateName.OfStart(0), words[0], Call.SeedOf(new StreamKey(words[3]), name, 0, 0), 0, false);
    }

    private static void Store(string file, CallRecord record)
    {
        var (folder, draft) = (Path.GetDirectoryName(file)!, $"{file}.{Guid.NewGuid():N}");
        var isNew = !Directory.Exists(folder);
        Directory.CreateDirectory(folder);
        using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 0))
        {
            stream.Write(record.ToBytes());
            stream.Flush(flushToDisk: true);
        }

        File.Move(draft, file, overwrite: true);
        Array.ForEach(isNew ? [folder, Path.Join(folder, ".."), Path.Join(folder, "..", "..")] : new[] { folder }, Disk.SyncFolder);
    }

    private double[] Make(double[][] points, double[][] inputs, CancellationToken cancellation)
    {
        var hash = SHA256.HashData(MemoryMarshal.AsBytes(points.Concat(inputs).SelectMany(row => row).ToArray().AsSpan()));
        var (call, hex) = (CallFor(hash), Convert.ToHexStringLower(hash));
        var file = Path.Join(workspace.Folder, Folder, hex[..2], hex[2..]);
        if (File.Exists(file) && CallRecord.FromBytes(File.ReadAllBytes(file)) is { } known && known.Call == call)
        {
            return known.Rows;
        }

        workspace.Turns.Wait(cancellation);
        try
        {
            var batch = new Batch(inputs.Length, word => models.Placeholders.Fill(word, inputs[0]));
            var (folder, rows) = runner.Run(call, fresh => Furnish(fresh, inputs), cancellation, batch);
            if (workspace.Lasts)
            {
                Store(file, new CallRecord(call, rows, 0));
            }

            StateFiles.Delete(folder);
            return rows;
        }
        finally
        {
            workspace.Turns.Release();
        }
    }

    private void Furnish(string folder, double[][] inputs)
    {
        var header = string.Join(',', columns.Select(column => models.Problem.Columns[column]));
        var rows = inputs.Select(row => string.Join(',', columns.Select(column => Placeholders.Number(row[column]))));
        File.WriteAllText(Path.Join(folder, FunctionSpec.InputsName), string.Join('\n', rows.Prepend(header)) + "\n");
        foreach (var (path, template) in function.Templates)
        {
            var file = new FileInfo(Path.Join(folder, path));
            file.Directory!.Create();
            File.WriteAllBytes(file.FullName, Encoding.Latin1.GetBytes(models.Placeholders.Fill(template.Text, inputs[0], isBytes: true)));
        }
    }
}

/// <summary>What is special about a call that evaluates inputs.</summary>
/// <param name="Rows">The rows of outputs that it must write.</param>
/// <param name="Fill">Puts the inputs into an argument.</param>
internal sealed record Batch(int Rows, Func<string, string> Fill)
{
    /// <exception cref="InvalidDataException">The call wrote another number of rows.</exception>
    public void Check(int written)
    {
        if (written != Rows)
        {
            throw new InvalidDataException(
                $"{OutputsFile.Name} must have a row for each of the {Rows} in {FunctionSpec.InputsName}, but has {written}"
            );
        }
    }
}
