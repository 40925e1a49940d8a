using System.Reflection;
using System.Runtime.Loader;
using System.Security.Cryptography;
using Tailsplit.Formulas;
using Tailsplit.Specification;

namespace Tailsplit.Models.Plugin;

/// <summary>Finds a model's class in an assembly, which gets its own versions of everything that it uses but Tailsplit.</summary>
internal static class PluginLoader
{
    private static readonly Dictionary<(string Path, string Digest), Assembly> Loaded = [];

    /// <summary>The one model in the file, or the one of this name.</summary>
    public static Type Find(string path, Place pathPlace, string? name, Place namePlace)
    {
        var models = Read(path, pathPlace, assembly => assembly.GetExportedTypes())
            .Where(type => type.IsSubclassOf(typeof(Model)) && !type.IsAbstract && !type.ContainsGenericParameters)
            .ToArray();
        var (file, names) = (Path.GetFileName(path), string.Join(", ", models.Select(type => type.FullName)));
        var found = models
            .Where(type => name is null || type.FullName == name || type.FullName!.Replace('+', '.') == name || type.Name == name)
            .ToArray() switch
        {
            _ when models.Length == 0 => throw pathPlace.Error($"{file} has no public class that derives from Tailsplit.Model<TState>."),
            [var only] => only,
            [] => throw namePlace.Error($"{file} has no model '{name}'. It has {names}."),
            _ => throw namePlace.Error($"{file} holds several models, so 'type' must name one of {names}."),
        };
        return found.GetConstructor([]) is null
            ? throw namePlace.Error(
                $"{found.Name} needs a public constructor without parameters. It can read [parameters] from its context."
            )
            : found;
    }

    /// <summary>The class that a problem was made for in code: the program's own if it is loaded, as it is not on a worker.</summary>
    public static Type Find(ModelType wanted, Place place) =>
        AppDomain
            .CurrentDomain.GetAssemblies()
            .FirstOrDefault(assembly => assembly.ManifestModule.ModuleVersionId == wanted.Build)
            ?.GetType(wanted.Name)
        ?? Read(wanted.Assembly, place, assembly => assembly.GetType(wanted.Name))
        ?? throw place.Error($"{wanted.Assembly} has no model '{wanted.Name}'.");

    private static T Read<T>(string path, Place place, Func<Assembly, T> read)
    {
        if (!File.Exists(path))
        {
            throw place.Error($"there is no file {path}. Build the plug-in first; a relative path starts at the problem file's folder.");
        }

        try
        {
            lock (Loaded)
            {
                // From bytes, so that building the plug-in again cannot disturb a run.
                OpenSsl.Require();
                var image = File.ReadAllBytes(path);
                var key = (path, Convert.ToHexString(SHA256.HashData(image)));
                if (!Loaded.TryGetValue(key, out var assembly))
                {
                    using var symbols = Path.ChangeExtension(path, ".pdb") is var pdb && File.Exists(pdb) ? File.OpenRead(pdb) : null;
                    Loaded[key] = assembly = new Context(path).LoadFromStream(new MemoryStream(image), symbols);
                }

                return read(assembly);
            }
        }
        catch (BadImageFormatException)
        {
            throw place.Error(
                $"{Path.GetFileName(path)} is not a .NET assembly that this machine can load. For any other program, use 'command'."
            );
        }
        catch (Exception fault)
            when (fault
                    is IOException
                        or UnauthorizedAccessException
                        or TypeLoadException
                        or ReflectionTypeLoadException
                        or InvalidOperationException
            )
        {
            throw place.Error($"cannot load {Path.GetFileName(path)}: {fault.Message.Trim()}");
        }
    }

    private sealed class Context(string path) : AssemblyLoadContext(Path.GetFileName(path))
    {
        private readonly AssemblyDependencyResolver resolver = new(path);

        // The host's serialiser must recognise the attributes on a state's type.
        protected override Assembly? Load(AssemblyName name) =>
            name.Name is "Tailsplit" or "MessagePack" or "MessagePack.Annotations" ? null
            : resolver.ResolveAssemblyToPath(name) is { } found ? LoadFromAssemblyPath(found)
            : null;

        protected override nint LoadUnmanagedDll(string name) =>
            resolver.ResolveUnmanagedDllToPath(name) is { } found ? LoadUnmanagedDllFromPath(found) : 0;
    }
}
