using System.Xml.Linq;

namespace Tailsplit.Reports.Tests;

/// <summary>A result's files in a temporary folder.</summary>
internal sealed class WrittenReport : IDisposable
{
    public static readonly Provenance Provenance = new(
        "title = \"<θ>\"\n\n[event]\ntarget = \"x >= 4\"\n",
        "tailsplit run 'a & b.toml' --seed 7"
    );

    public WrittenReport(Result result) => Report.Write(result, Provenance, Folder);

    public string Folder { get; } = Path.Combine(Path.GetTempPath(), $"tailsplit report {Guid.NewGuid():N}");

    public string[] Files => [.. new DirectoryInfo(Folder).GetFiles().Select(file => file.Name).Order(StringComparer.Ordinal)];

    /// <summary>The page's body, which is also well-formed XML. An exponent reads <c>10^−9</c>.</summary>
    public XElement Body
    {
        get
        {
            var page = Read("report.html");
            var body = page[page.IndexOf("<body>", StringComparison.Ordinal)..].Replace("</html>", "");
            return XElement.Parse(body.Replace("<sup>", "<sup>^").Replace("<tspan", "^<tspan"), LoadOptions.PreserveWhitespace);
        }
    }

    public string[] Ids => [.. Body.Descendants().Attributes("id").Select(id => id.Value)];

    public XElement this[string id] => Body.Descendants().Single(element => (string?)element.Attribute("id") == id);

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Read(string name) => File.ReadAllText(PathOf(name));

    public string[] Labels(string figure) =>
        [.. this[figure].Descendants().Where(element => element.Name.LocalName == "text").Select(text => text.Value)];

    public string[] Row(string table, int index) =>
        [.. this[table].Element("tbody")!.Elements().ElementAt(index).Elements().Select(cell => cell.Value)];

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
