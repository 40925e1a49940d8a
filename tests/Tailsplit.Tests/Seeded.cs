using CsCheck;

namespace Tailsplit.Tests;

/// <summary>Property tests that try the same cases on every run.</summary>
internal static class Seeded
{
    /// <summary>CsCheck's own seed fixes only the first case, so the cases are drawn here from one stream.</summary>
    public static void ForAll<T>(Gen<T> cases, Action<T> check, int count = 2000)
    {
        var stream = new PCG(1, 2026);
        for (var index = 0; index < count; index++)
        {
            check(cases.Generate(stream, null, out _));
        }
    }
}
