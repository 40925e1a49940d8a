using System.Globalization;
using CsCheck;
using Tailsplit.Models.Program;

namespace Tailsplit.Tests.External;

public sealed class OutputsFileTests
{
    private static readonly string[] Names = ["a", "b"];

    [Theory]
    [InlineData("1.5 -2")]
    [InlineData("  1.5D+00,\t-2.0d0,\r\n\r\n")]
    [InlineData("# comment\ntemperature, \"wind\"\n1.5, -2 # more\n")]
    [InlineData("b a\n-2 1.5\n")]
    [InlineData("+.15E1 -0.2+001\r")]
    public void EveryUsualLayoutIsRead(string text) => Assert.Equal([1.5, -2], OutputsFile.Parse(text, Names));

    [Theory]
    [InlineData("", "no row of numbers")]
    [InlineData("a b\n", "no row of numbers")]
    [InlineData("1 2\n3", "line 2 of outputs.txt has 1 value")]
    [InlineData("1,5 2,5", "has 4 values")]
    [InlineData("1,,2", "has 3 values")]
    [InlineData("NaN NaN\n1 2", "'NaN' for 'a'")]
    [InlineData("-nan(ind) nan\n1 2", "for 'a'")]
    [InlineData("***** *****\n1 2", "'*****' for 'a'")]
    [InlineData("1 Infinity", "'Infinity' for 'b'")]
    [InlineData("inf -inf\n1 2", "'inf' for 'a'")]
    [InlineData("1 1e999", "no finite number")]
    [InlineData("1 2\nSegmentation fault", "line 2")]
    [InlineData("1 2.5E", "'2.5E' for 'b'")]
    public void ShortOrDamagedOutputIsRefused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => OutputsFile.Parse(text, Names)).Message, StringComparison.Ordinal);

    [Fact]
    public void FortransNumbersKeepEveryDigit() =>
        Gen
            .Double.Where(double.IsFinite)
            .Array[2]
            .Sample(
                row =>
                    OutputsFile
                        .Parse(
                            string.Join(' ', row.Select(value => value.ToString("E16", CultureInfo.InvariantCulture).Replace('E', 'D'))),
                            Names
                        )
                        .SequenceEqual(row),
                seed: "000000000001",
                threads: 1
            );
}
