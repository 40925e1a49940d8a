using System.Text;

namespace Tailsplit.Problems;

/// <summary>Reads a text file however an editor saved it.</summary>
internal static class TextFile
{
    public const int LargestFile = 32 << 20;

    public static string Read(string path)
    {
        try
        {
            // A pipe has no length, so the limit is found by reading.
            using var stream = File.OpenRead(path);
            using var bytes = new MemoryStream();
            var buffer = new byte[1 << 16];
            for (int count; bytes.Length <= LargestFile && (count = stream.Read(buffer)) > 0;)
            {
                bytes.Write(buffer, 0, count);
            }

            return bytes.Length <= LargestFile ? Decode(bytes.ToArray()) : throw new ProblemException($"{path}: the file is larger than the limit of 32 MB.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? "this is a folder, not a problem file." : File.Exists(path) ? $"the file cannot be read. {error.Message}" : "there is no such file.";
            throw new ProblemException($"{path}: {cause}");
        }
    }

    public static string Decode(byte[] bytes)
    {
        // Without a byte-order mark, UTF-16 shows in the zero half of its ASCII characters.
        var zeros = bytes.Take(400).Index().Where(each => each.Item == 0).Select(each => each.Index % 2).ToArray();
        var fallback = bytes is [0xFF, 0xFE, 0, 0, ..] ? Encoding.UTF32
            : zeros.Length > Math.Min(bytes.Length, 400) / 4 ? (zeros.Average() > 0.5 ? Encoding.Unicode : Encoding.BigEndianUnicode)
            : System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        using var reader = new StreamReader(new MemoryStream(bytes), fallback, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }
}
