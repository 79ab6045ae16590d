namespace Specialized.Formats;

/// <summary>
/// A large graph, serialized beside its bundle. The build embeds the file in the program as a resource.
/// </summary>
/// <param name="FullPath">Where the build wrote it.</param>
/// <param name="Checksum">Ties it to the outline that kernels are generated from. Whoever reads the file checks it.</param>
internal sealed record WeightsFile(string FullPath, ulong Checksum)
{
    /// <summary>The name that Specialized.Networks.targets embeds it under.</summary>
    public string ResourceName => Path.GetFileName(FullPath);
}
