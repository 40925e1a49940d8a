using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tailsplit.Numerics.Vectors;

/// <summary>The pinned working memory of one model's kernels.</summary>
internal sealed unsafe class Frame
{
    /// <summary>Particles in flight. It is the same at every vector width, so that the width cannot change a digit.</summary>
    public const int Lanes = 32;

    private const int SlabRows = 256;
    private const int Alignment = 64;

    private readonly List<double[]> slabs = [];
    private double* next;
    private int rowsLeft;
    private double* nextCell;
    private int cellsLeft;

    public Frame(int? vectorBits = null)
    {
        VectorBits = vectorBits ?? WidestVector;
        Origin = Allocate(1).Pointer;
        UseLanes(Lanes);
    }

    public static int WidestVector =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    public int VectorBits { get; }

    /// <summary>Compiled code addresses every row from here. The first cell holds how many bytes of each row it works on.</summary>
    public double* Origin { get; }

    /// <summary>Lets kernels skip all but the first lanes; a multiple of 16.</summary>
    public void UseLanes(int count) => *(nint*)Origin = count * sizeof(double);

    public Rows Allocate(int length = 1)
    {
        if (length > rowsLeft)
        {
            rowsLeft = Math.Max(length, SlabRows);
            slabs.Add(GC.AllocateArray<double>((rowsLeft * Lanes) + (Alignment / sizeof(double)), pinned: true));
            next = (double*)(((nint)Unsafe.AsPointer(ref slabs[^1][0]) + Alignment - 1) & ~(nint)(Alignment - 1));
        }

        var rows = new Rows(next, length);
        next += length * Lanes;
        rowsLeft -= length;
        return rows;
    }

    /// <summary>Keeps one number per element, the same for every lane.</summary>
    public double* Pin(double[] table)
    {
        if (table.Length > cellsLeft)
        {
            var rows = Allocate((table.Length + Lanes - 1) / Lanes);
            nextCell = rows.Pointer;
            cellsLeft = rows.All.Length;
        }

        table.CopyTo(new Span<double>(nextCell, table.Length));
        cellsLeft -= table.Length;
        return (nextCell += table.Length) - table.Length;
    }
}
