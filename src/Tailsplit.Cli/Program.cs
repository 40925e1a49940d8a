using Tailsplit.Cli;
using Tailsplit.Cli.Output;

return await App.RunAsync(args, Terminal.OfProcess());
