using System.Text;
using Spectre.Console;

namespace Tailsplit.Cli.Output;

/// <summary>Three lines of progress that are redrawn in place, and removed at the end.</summary>
internal static class LiveView
{
    private const int BarWidth = 30;

    /// <param name="terminal">Its standard error is drawn on.</param>
    /// <param name="body">Is given a way to write a line above the view, and a way to redraw it.</param>
    public static Task ShowAsync(Terminal terminal, Func<Action<string>, Action<RunProgress, TimeSpan>, Task> body)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new Screen(terminal.Error),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
                ColorSystem = terminal.AllowsColour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        return console
            .Live(Text.Empty)
            .AutoClear(true)
            .StartAsync(view =>
            {
                // A process that is killed could not show the cursor again.
                console.Cursor.Show();
                return body(
                    notice => console.WriteLine(Terminal.Harmless(notice)),
                    (progress, elapsed) => view.UpdateTarget(Render(progress, elapsed))
                );
            });
    }

    private static Paragraph Render(RunProgress progress, TimeSpan elapsed)
    {
        var spinner = Spinner.Known.Dots.Frames;
        var done = progress.ExpectedReplicates is > 0 and var all ? (int)Math.Min(BarWidth, (long)BarWidth * progress.Replicates / all) : 0;
        string?[] pace = [Figures.Duration(elapsed.TotalSeconds), ProgressText.TimeLeft(progress), ProgressText.Workers(progress)];
        return new Paragraph()
            .Append($"{spinner[(int)(elapsed.TotalSeconds * 8 % spinner.Count)]} ", new Style(Color.Teal))
            .Append($"{Terminal.Harmless(progress.Note ?? ProgressText.Doing(progress))}\n")
            .Append($"  {ProgressText.Estimate(progress) ?? "no estimate yet"}\n")
            .Append($"  {new string('━', done)}", new Style(Color.Teal))
            .Append(new string('─', BarWidth - done), new Style(Color.Grey))
            .Append($" {string.Join(", ", pace.OfType<string>())}");
    }

    private sealed class Screen(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        // The size is that of standard output, which may be a file.
        public int Width => !Console.IsOutputRedirected && Console.WindowWidth is > 0 and var width ? width : Sheet.Width;

        public int Height => 24;

        public void SetEncoding(Encoding encoding) { }
    }
}
