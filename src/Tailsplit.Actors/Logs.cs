using System.Globalization;
using Akka.Actor;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace Tailsplit.Actors;

/// <summary>Serilog logs. The file gets everything; the user is told of Information and above.</summary>
internal static class Logs
{
    public static Logger Create(string? file, Action<string>? notify)
    {
        var configuration = new LoggerConfiguration().MinimumLevel.Debug();
        if (file is not null)
        {
            configuration.WriteTo.File(new RenderedCompactJsonFormatter(), file);
        }

        if (notify is not null)
        {
            configuration.WriteTo.Sink(new Notices(notify), LogEventLevel.Information);
        }

        return configuration.CreateLogger();
    }

    /// <summary>Logs Akka's own warnings and errors as detail: a lost worker makes dozens, and is reported once by us.</summary>
    public static void Bridge(ActorSystem system, ILogger log)
    {
        var bridge = system.ActorOf(Props.Create(() => new AkkaEvents(log)));
        system.EventStream.Subscribe(bridge, typeof(Akka.Event.Warning));
        system.EventStream.Subscribe(bridge, typeof(Akka.Event.Error));
    }

    /// <summary>A length of time, in the unit that suits it.</summary>
    public static string Span(TimeSpan time) =>
        time.TotalMinutes < 1 ? FormattableString.Invariant($"{time.TotalSeconds:0.###} s")
        : time.TotalHours < 1 ? FormattableString.Invariant($"{time.TotalMinutes:0.#} min")
        : FormattableString.Invariant($"{time.TotalHours:0.#} h");

    private sealed class Notices(Action<string> notify) : ILogEventSink
    {
        public void Emit(LogEvent logEvent) => notify(logEvent.RenderMessage(CultureInfo.InvariantCulture));
    }

    private sealed class AkkaEvents(ILogger log) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            var entry = (Akka.Event.LogEvent)message;
            log.Debug(
                entry.Cause,
                "Akka {AkkaLevel} from {Source}: {Text:l}",
                entry.LogLevel(),
                entry.LogSource,
                entry.Message?.ToString()
            );
        }
    }
}
