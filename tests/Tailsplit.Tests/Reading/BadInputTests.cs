namespace Tailsplit.Tests.Reading;

/// <summary>Each case replaces one line of a good file, and the message must point at that line and give the cause.</summary>
public sealed class BadInputTests
{
    private const string Static = """
        title = "Static"
        [parameters]
        level = 5
        [random]
        gain = { distribution = "normal", mean = 0, sd = 1, size = 3 }
        [let]
        total = "sum(gain)"
        [event]
        target = "total >= level"
        [method]
        seed = 1
        """;

    private const string Process = """
        [parameters]
        level = 5
        [process]
        dt = 0.5
        [random]
        kick = { distribution = "normal", mean = 0, sd = 1 }
        [state]
        x = { start = 0, drift = "-x", noise = 1 }
        [event]
        target = "x >= level"
        horizon = 10
        """;

    [Theory]
    [InlineData(2, "[paramters]", "Did you mean 'parameters'?")]
    [InlineData(3, "level = '2 * level'", "cycle: level -> level")]
    [InlineData(3, "level = 'total'", "must be constant")]
    [InlineData(3, "level = 'sqrt(-1)'", "NaN")]
    [InlineData(3, "level = nan", "NaN")]
    [InlineData(3, "level = [[1, 2], [3]]", "all of one length")]
    [InlineData(3, "level = []", "empty")]
    [InlineData(3, "level = 2026-01-01", "date")]
    [InlineData(3, "my-level = 1", "cannot be a name")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = -1 }", "sd must be 0 or more, not -1")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = '2 - i', size = 3 }", "sd must be 0 or more, not -1")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0 }", "needs 'sd'")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, variance = 1 }", "unknown key 'variance'")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, SD = 2 }", "given twice")]
    [InlineData(5, "gain = { distribution = 'nromal', mean = 0, sd = 1 }", "Did you mean 'normal'?")]
    [InlineData(5, "gain = { distribution = 'Gaussian', mean = 0, sd = 1 }", "Use 'normal'")]
    [InlineData(5, "gain = { distrbution = 'normal', mean = 0, sd = 1 }", "Did you mean 'distribution'?")]
    [InlineData(5, "gain = { distribution = 'lognormal', mu = 0, sd = 1 }", "either (mu, sigma) or (mean, sd)")]
    [InlineData(5, "gain = { distribution = 'uniform', min = 1, max = 0 }", "max must not be below min")]
    [InlineData(5, "gain = { distribution = 'bernoulli', p = 1.5 }", "from 0 to 1")]
    [InlineData(5, "gain = { distribution = 'normal', mean = [1, 2], sd = 1, size = 3 }", "sizes do not match")]
    [InlineData(5, "gain = { distribution = 'normal', mean = [1, 2], sd = 1 }", "Is a 'size' missing?")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 1e12 }", "from 1 to 100,000")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 2.5 }", "whole number")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 2, correlation = [[1, 0.5], [0.4, 1]] }", "not symmetric")]
    [InlineData(
        5,
        "gain = { distribution = 'normal', mean = 0, sd = 1, size = 2, correlation = [[2, 0.5], [0.5, 1]] }",
        "diagonal must be 1"
    )]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 2, correlation = [[1, inf], [inf, 1]] }", "from -1 to 1")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 3, correlation = -0.6 }", "not positive semidefinite")]
    [InlineData(5, "gain = { distribution = 'normal', mean = 0, sd = 1, size = 3, correlation = [[1, 0], [0, 1]] }", "3 x 3")]
    [InlineData(5, "gain = 'normal(0, 1)'", "such as { distribution")]
    [InlineData(7, "total = 'sum(gian)'", "unknown name 'gian'. Did you mean 'gain'?")]
    [InlineData(7, "total = 'smu(gain)'", "unknown function 'smu'")]
    [InlineData(7, "total = 'gain(1)'", "gain[1]")]
    [InlineData(7, "total = 'gain[0]'", "count from 1")]
    [InlineData(7, "total = 'gain[4]'", "not one of 1 to 3")]
    [InlineData(7, "total = 'sum(gain * [1, 2])'", "a vector of 3 and a vector of 2")]
    [InlineData(7, "total = 'sum(largest(gain, 4))'", "from 1 to 3")]
    [InlineData(7, "total = 'sum(gain'", "never closed")]
    [InlineData(7, "total = '2 sum(gain)'", "needs '*'")]
    [InlineData(7, "total = 'sum(gain) +'", "ends too early")]
    [InlineData(7, "total = ''", "empty")]
    [InlineData(7, "total = 'sum(gain) * t'", "belongs to a process")]
    [InlineData(7, "level = 3", "defined twice")]
    [InlineData(9, "traget = 'total >= level'", "Did you mean 'target'?")]
    [InlineData(9, "target = 'total'", "must be a condition")]
    [InlineData(9, "target = 'gain > 1'", "must be one value")]
    [InlineData(9, "target = 'total = 1'", "write '=='")]
    [InlineData(9, "target = 'total > 1 && total < 2'", "write 'and'")]
    [InlineData(9, "target = 'total > log(-1)'", "NaN")]
    [InlineData(9, "target = 'total > 1 / 0'", "finite")]
    [InlineData(11, "relative_error = 5", "0.02 means 2%")]
    [InlineData(11, "seed = -1", "from 0")]
    [InlineData(11, "seed = 9007199254740993", "2^53")]
    [InlineData(11, "name = 'qmc'", "Did you mean 'qms'?")]
    [InlineData(11, "levels = [2, 1]", "must rise")]
    public void AFaultInAStaticProblemIsPlacedAndExplained(int line, string text, string cause) => AssertRefused(Static, line, text, cause);

    [Theory]
    [InlineData(4, "dt = 0", "above 0")]
    [InlineData(4, "dt = 'dt'", "cycle")]
    [InlineData(4, "substeps = 0", "from 1")]
    [InlineData(4, "burnin = 1", "Did you mean 'burn_in'?")]
    [InlineData(8, "x = 0", "such as { start")]
    [InlineData(8, "x = { drift = 1 }", "needs 'start'")]
    [InlineData(8, "x = { start = 0, noise = 1 }", "needs 'drift' or 'next'")]
    [InlineData(8, "x = { start = 0, drift = 1, next = 1 }", "either")]
    [InlineData(8, "x = { start = 'x', drift = 1 }", "no state variable")]
    [InlineData(8, "x = { start = inf, drift = 1 }", "not a finite number")]
    [InlineData(8, "x = { start = [1, 2], drift = 1, size = 3 }", "sizes do not match")]
    [InlineData(10, "target = 'x + kick >= level'", "cannot use [random]")]
    [InlineData(11, "horizon = 10.2", "whole number of steps")]
    [InlineData(11, "horizon = 1e300", "at most a billion steps")]
    [InlineData(11, "kind = 'stationary'", "steady-state")]
    public void AFaultInAProcessIsPlacedAndExplained(int line, string text, string cause) => AssertRefused(Process, line, text, cause);

    [Theory]
    [InlineData(3, "level = 2,5", "decimal comma")]
    [InlineData(3, "level = '2,5'", "decimal comma")]
    [InlineData(3, "level = 1,5e-3", "decimal comma")]
    [InlineData(3, "level = [0,5, 1,5]", "decimal comma")]
    [InlineData(3, "level = [0,05, 1]", "decimal comma")]
    [InlineData(3, "level = [0,5; 1,5]", "decimal comma")]
    [InlineData(5, "gain = { distribution = 'normal', mean = [1, 2, 3], sd = 0,5, size = 3 }", "decimal comma")]
    [InlineData(7, "total = 'max(sum(gain) - 0,5, 1)'", "decimal comma")]
    [InlineData(7, "total = 'sum(gain) * exp(0,5)'", "decimal comma")]
    [InlineData(3, "level = '1.5 \u00D7 10\u22123'", "power of ten")]
    [InlineData(3, "level = '1.5 \u00D7 10-3'", "power of ten")]
    [InlineData(3, "level = '2\u00B75'", "raised dot")]
    [InlineData(3, "level = '2 * \U0001D70B'", "styled letter")]
    [InlineData(3, "level = '5%'", "fraction")]
    [InlineData(3, "level = .5", "digit on each side")]
    [InlineData(3, "level = 5.", "digit on each side")]
    [InlineData(3, "level = 1/3", "in quotes")]
    [InlineData(3, "level = 2 \u00D7 3", "in quotes")]
    [InlineData(3, "level = log(2)", "in quotes")]
    [InlineData(3, "level: 5", "'=' and not ':'")]
    [InlineData(3, "level = 5;", "no ';'")]
    [InlineData(3, "% the level", "comment begins with '#'")]
    [InlineData(3, "level = [1 2 3]", "comma is missing")]
    [InlineData(5, "gain = { distribution = normal, mean = 0, sd = 1 }", "in quotes")]
    [InlineData(9, "target = total >= level", "in quotes")]
    [InlineData(9, "target = \"total >= level", "never closed")]
    [InlineData(1, "```toml", "Markdown fence")]
    [InlineData(1, "title = \"The $\\sigma$ case\"", "single quotes")]
    public void AHabitFromElsewhereIsNamedAndNeverGuessedAt(int line, string text, string cause) =>
        AssertRefused(Static, line, text, cause);

    [Fact]
    public void AMessageShowsTheLineAndMarksTheFault() =>
        Assert.Equal(
            "problem.toml:7:14: unknown name 'gian'. Did you mean 'gain'?\n  total = \"sum(gian)\"\n               ^^^^",
            Assert.Throws<ProblemException>(() => Problem.Parse(Static.Replace("(gain)", "(gian)", StringComparison.Ordinal))).Message
        );

    [Fact]
    public void ACycleIsSpeltOut() =>
        AssertRefused(Static, 7, "a = 'b'\nb = 'total'\ntotal = 'a + 1'", "total -> a -> b -> total", faultyLine: 8);

    [Fact]
    public void AFaultInAnUnusedFormulaIsFoundToo() =>
        AssertRefused(Static, 7, "spare = 'nothing'\ntotal = 'sum(gain)'", "unknown name 'nothing'");

    [Fact]
    public void AParameterCalledDtIsNotTakenForTheStep() =>
        AssertRefused(Process.Replace("dt = 0.5", "", StringComparison.Ordinal), 2, "dt = 0.01\nlevel = 5", "does not set the time step");

    [Theory]
    [InlineData("(", "1", ")", 100_000 / 2, "limit of 64")]
    [InlineData("2^", "1", "", 10_000, "limit of 64")]
    [InlineData("2^\\r-", "1", "", 10_000, "limit of 64")]
    [InlineData("abs(", "1", ")", 65, "limit of 64")]
    [InlineData("1 + ", "1", "", 60_000, "limit of 200,000")]
    public void AFormulaPastItsLimitsIsRefused(string before, string middle, string after, int count, string cause) =>
        AssertRefused(Static, 3, $"level = \"{Repeat(before, count)}{middle}{Repeat(after, count)}\"", cause);

    [Fact]
    public void AFormulaAtItsLimitsIsRead()
    {
        var problem = Problem.Parse(
            Static.Replace(
                "level = 5",
                $"level = '{Repeat("(", 64)}{Repeat("-", 100_000)}1{Repeat(")", 64)}{Repeat("+1", 2_000)}'",
                StringComparison.Ordinal
            )
        );

        Assert.Equal(2_001, problem.Spec.Event.Question.Threshold);
    }

    [Fact]
    public void DeepListsAreRefused() => AssertRefused(Static, 3, $"level = {Repeat("[", 100_000)}", "limit of 16");

    [Fact]
    public void MillionsOfValuesAreRefusedBeforeTheyAreParsed() =>
        AssertRefused(Static, 3, $"level = [{Repeat("1,", 3_000_000)}", "2 million values");

    [Fact]
    public void ALongChainOfNamesIsRefused() =>
        AssertRefused(
            Static,
            7,
            string.Concat(Enumerable.Range(0, 5_000).Select(at => $"v{at} = 'v{at + 1} + 1'\n")) + "v5000 = 'gain[1]'\ntotal = 'v0'",
            "limit of 200",
            faultyLine: 205
        );

    [Theory]
    [InlineData("sum(", "gain + ", "gain)")]
    [InlineData("sum(matmul([", "w, ", "w], gain))")]
    public void AShortFileCannotAskForBillionsOfOperations(string before, string repeated, string after) =>
        AssertRefused(
            Static.Replace("size = 3", "size = 100000", StringComparison.Ordinal),
            7,
            $"total = '{before}{Repeat(repeated, 10_000)}{after}'\nw = 'i + 0 * gain[i]'",
            "20 million operations"
        );

    [Theory]
    [InlineData("", "needs an [event]")]
    [InlineData("[event]\ntarget = '1 > 0'", "needs a variable")]
    [InlineData("PK\u0003\u0004\0\0", "not a text file")]
    public void AFileThatIsNoProblemSaysSo(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<ProblemException>(() => Problem.Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void AnyDamageToAFileGivesAProblemOrAMessage()
    {
        var random = new Random(3);
        const string Letters = "[]{}\"'\\=,.#\n -0e\u201C\u201D\u03B8\uD835";
        for (var trial = 0; trial < 3_000; trial++)
        {
            var text = trial % 2 == 0 ? Static : Process;
            for (var edit = random.Next(3); edit >= 0; edit--)
            {
                var at = random.Next(text.Length);
                text =
                    text[..at]
                    + Repeat($"{Letters[random.Next(Letters.Length)]}", random.Next(4))
                    + text[Math.Min(text.Length, at + random.Next(3))..];
            }

            var fault = Record.Exception(() => Problem.Parse(text));
            Assert.True(fault is null or ProblemException, $"{text}\n{fault}");
        }
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static void AssertRefused(string file, int line, string text, string cause, int? faultyLine = null)
    {
        var lines = file.Split('\n');
        lines[line - 1] = text;

        var message = Assert.Throws<ProblemException>(() => Problem.Parse(string.Join('\n', lines))).Message.Split('\n')[0];

        Assert.True(
            message.StartsWith($"problem.toml:{faultyLine ?? line}:", StringComparison.Ordinal)
                && message.Contains(cause, StringComparison.Ordinal),
            message
        );
    }
}
