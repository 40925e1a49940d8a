namespace Tailsplit.Reports;

/// <summary>A folder whose files change in one step.</summary>
internal sealed class OutputFolder(string path)
{
    private readonly string folder = Directory.CreateDirectory(path).FullName;

    /// <summary>Gives the file this content, or removes it if there is none.</summary>
    public void Replace(string name, byte[]? content)
    {
        var target = Path.Combine(folder, name);
        if (content is null)
        {
            File.Delete(target);
            return;
        }

        // A name of its own, because `tailsplit report` may run beside a live campaign.
        var temporary = Path.Combine(folder, $".{name}.{Guid.NewGuid():N}.tmp");
        try
        {
            using (var file = File.OpenHandle(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                RandomAccess.Write(file, content, fileOffset: 0);
                RandomAccess.FlushToDisk(file);
            }

            File.Move(temporary, target, overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }
}
