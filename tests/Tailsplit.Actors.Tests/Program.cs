using Tailsplit.Actors.Tests;

switch (args)
{
    case [StoredCampaigns.Command]:
        await StoredCampaigns.WriteAsync();
        return 0;
    case [ExampleDigitsTests.Command]:
        await ExampleDigitsTests.RecordAsync();
        return 0;
    case [VectorWidthTests.Command]:
        await VectorWidthTests.PrintDigitsAsync();
        return 0;
    default:
        return await Xunit.Runner.InProc.SystemConsole.ConsoleRunner.Run(args);
}
