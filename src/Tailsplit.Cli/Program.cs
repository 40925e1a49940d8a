using Tailsplit.Cli;
using Tailsplit.Cli.Output;

WarmUp.Begin(args);
return await App.RunAsync(args, Terminal.OfProcess());
