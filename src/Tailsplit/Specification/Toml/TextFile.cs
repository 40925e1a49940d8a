using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Tailsplit.Specification.Toml;

/// <summary>Reads a text file however an editor saved it.</summary>
internal static class TextFile
{
    public const int LargestFile = 32 << 20;

    public static string Read(string path) => Decode(ReadBytes(path));

    public static byte[] ReadBytes(string path)
    {
        try
        {
            // A pipe has no length, so the limit is found by reading.
            using var stream = File.OpenRead(path);
            using var bytes = new MemoryStream();
            var buffer = new byte[1 << 16];
            while (bytes.Length <= LargestFile && stream.Read(buffer) is > 0 and var count)
            {
                bytes.Write(buffer, 0, count);
            }

            return bytes.Length <= LargestFile
                ? bytes.ToArray()
                : throw new ProblemException($"{path}: the file is larger than the limit of 32 MB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "this is a folder, not a problem file."
                : File.Exists(path) ? $"the file cannot be read. {error.Message}"
                : "there is no such file.";
            throw new ProblemException($"{path}: {cause}");
        }
    }

    public static string Decode(byte[] bytes)
    {
        // Without a byte-order mark, UTF-16 shows in the zero half of its ASCII characters.
        var zeros = bytes.Take(400).Index().Where(each => each.Item == 0).Select(each => each.Index % 2).ToArray();
        var wide =
            bytes is [0xFF, 0xFE, 0, 0, ..] ? Encoding.UTF32
            : bytes is [0xFF, 0xFE, ..] ? Encoding.Unicode
            : bytes is [0xFE, 0xFF, ..] ? Encoding.BigEndianUnicode
            : zeros.Length > Math.Min(bytes.Length, 400) / 4 ? (zeros.Average() > 0.5 ? Encoding.Unicode : Encoding.BigEndianUnicode)
            : null;
        return (wide?.GetString(bytes) ?? DecodeNarrow(bytes)).TrimStart('\uFEFF');
    }

    /// <summary>UTF-8, Windows-1252, or UTF-8 to which another editor has added a few bytes of Windows-1252.</summary>
    private static string DecodeNarrow(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var (western, mixed, lead) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!, new StringBuilder(), 0);
        for (int at = 0, length; at < bytes.Length; at += length)
        {
            var isUtf8 = Rune.DecodeFromUtf8(bytes[at..], out _, out length) == OperationStatus.Done;
            mixed.Append((isUtf8 ? Encoding.UTF8 : western).GetString(bytes.Slice(at, length)));
            lead +=
                !isUtf8 ? -1
                : length > 1 ? 1
                : 0;
        }

        // Two characters of Windows-1252 can happen to be one of UTF-8, so the majority decides.
        return lead > 0 || bytes.StartsWith(Encoding.UTF8.Preamble) ? mixed.ToString() : western.GetString(bytes);
    }
}
