using System.Globalization;
using Tailsplit.Reports.Exports;

namespace Tailsplit.Reports.Tests;

public class CsvTests
{
    [Fact]
    public void ReplicatesReadBackToTheSameDoubles()
    {
        double[] estimates = [0, 0.1 + 0.2, double.Epsilon, .. Results.Static.Replicates];
        using var report = new WrittenReport(Results.Bare with { Replicates = estimates });
        var lines = File.ReadAllLines(report.PathOf("replicates.csv"));
        Assert.Equal(["replicate,estimate", "0,0"], lines[..2]);
        Assert.Equal(estimates, lines[1..].Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture)));
    }

    [Fact]
    public void WhatTheCurveCannotGiveIsAnEmptyCell()
    {
        using var report = new WrittenReport(
            Results.Bare with
            {
                Curve = [new(1, 0.5, new(0.25, 0.75), 7, new(6, 8)), new(2, 1e-9, null, null, null)],
            }
        );
        Assert.Equal(
            [
                "threshold,probability,probability_low,probability_high,return_period,return_period_low,return_period_high",
                "1,0.5,0.25,0.75,7,6,8",
                "2,1E-09,,,,,",
            ],
            File.ReadAllLines(report.PathOf("curve.csv"))
        );
    }

    [Fact]
    public void AStaticProblemHasNoTimesOrReturnPeriods()
    {
        using var report = new WrittenReport(Results.Static);
        Assert.Equal("replicate,weight,x[1],x[2],signal", File.ReadLines(report.PathOf("samples.csv")).First());
        Assert.DoesNotContain("return_period", report.Read("curve.csv"));
    }

    [Fact]
    public void PathsHaveARowForEachTimeAndNoCellIsAFormula()
    {
        using var report = new WrittenReport(Results.AwkwardNames);
        Assert.Equal(
            [
                "path,replicate,weight,time,measure,θ,x[1],time__,time_,path_,"
                    + "_=1+1,\"a_b,\"\"c\"\"\",Ω_long_name_of_a_variable,restart_folder",
                "0,0,0.25,0,0,1,2,3,4,5,6,7,8,./=restarts/0",
                "0,0,0.25,0.5,4,0.1,1E-300,NaN,4,5,6,7,8,./=restarts/0",
                "1,3,0.75,0,4.5,9,8,7,6,5,4,3,2,",
            ],
            File.ReadAllLines(report.PathOf("paths.csv"))
        );
    }

    [Fact]
    public void NamesBecomeDistinctTextThatNetCdfAccepts() =>
        Assert.Equal(
            ["_+a", "_-a", "_@a", "_=a", "_", "x", "x_", "a_b", new string('θ', 80)],
            ColumnNames.For(["+a", "-a", "@a", "\t=a", "", "x", "x", "a\nb", new string('θ', 200)])
        );
}
