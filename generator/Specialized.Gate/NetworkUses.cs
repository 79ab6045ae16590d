using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using Specialized.Generator.Emission;
using Specialized.Generator.Pipeline;

namespace Specialized.Gate;

/// <summary>
/// Finds out how an assembly's [Network] attributes read each file, since physical units or other outputs make it another function.
/// The assembly is not loaded: it may be for another platform, and none of its code should run during the build.
/// </summary>
internal static class NetworkUses
{
    /// <summary>For each network's full path, the ways in which it is compiled.</summary>
    public static ILookup<string, NetworkRequest> Find(Plan plan) => Attributes(plan.Assembly)
        .Select(use => NetworkJob.Match(use, [.. plan.Networks]))
        .Where(job => job.Bundle is not null)
        .ToLookup(job => job.Bundle!.FullPath, job => job.Request with { File = "" });

    /// <summary>The use of a file as its item has it.</summary>
    public static NetworkRequest Plain { get; } = new(new HostClass("", null, ""), File: "", PhysicalUnits: false, Problem: null);

    private static IEnumerable<NetworkRequest> Attributes(string assembly)
    {
        using var image = new PEReader(File.OpenRead(assembly));
        var metadata = image.GetMetadataReader();
        var attributes = metadata.CustomAttributes.Select(metadata.GetCustomAttribute);
        foreach (var attribute in attributes.Where(attribute => IsNetworkAttribute(metadata, attribute)))
        {
            // ECMA-335 II.23.3: a prolog, the constructor's argument, then each named argument's kind, type, name and value.
            var value = metadata.GetBlobReader(attribute.Value);
            value.ReadUInt16();
            var use = Plain with { File = value.ReadSerializedString() ?? "" };
            for (var named = value.ReadUInt16(); named > 0; named--)
            {
                value.ReadUInt16();
                use = value.ReadSerializedString() switch
                {
                    nameof(NetworkAttribute.PhysicalUnits) => use with { PhysicalUnits = value.ReadBoolean() },
                    nameof(NetworkAttribute.Outputs) => use with { Outputs = value.ReadSerializedString() },
                    _ => throw new InvalidDataException("A [Network] attribute has an argument that this version does not know."),
                };
            }

            yield return use;
        }
    }

    private static bool IsNetworkAttribute(MetadataReader metadata, CustomAttribute attribute) =>
        attribute.Constructor.Kind == HandleKind.MemberReference
        && metadata.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent is { Kind: HandleKind.TypeReference } parent
        && metadata.GetTypeReference((TypeReferenceHandle)parent) is var type
        && $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}" == typeof(NetworkAttribute).FullName;
}
