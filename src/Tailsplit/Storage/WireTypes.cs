using System.Text.Json.Serialization.Metadata;
using Tailsplit.Engine;

namespace Tailsplit.Storage;

/// <summary>The plans, commands and goals that may pass between nodes. No other type can be named by a peer.</summary>
/// <remarks>They travel as they are, under their own names: a node of another version is refused before it is sent any.</remarks>
internal static class WireTypes
{
    private static readonly Type[] Concrete =
    [
        .. typeof(Plan)
            .Assembly.GetTypes()
            .Where(type => !type.IsAbstract && Array.Exists([typeof(Plan), typeof(ShardCommand), typeof(Goal)], type.IsSubclassOf)),
    ];

    /// <summary>Tells a serialiser the kinds of plan, command and goal.</summary>
    public static void AddKinds(JsonTypeInfo info)
    {
        if (info.Type.IsAbstract && Array.FindAll(Concrete, info.Type.IsAssignableFrom) is [_, ..] kinds)
        {
            info.PolymorphismOptions = new JsonPolymorphismOptions();
            Array.ForEach(kinds, kind => info.PolymorphismOptions.DerivedTypes.Add(new JsonDerivedType(kind, kind.Name)));
        }
    }
}
