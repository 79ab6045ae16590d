namespace Specialized.Formats;

/// <summary>Finds the files that hold a model's external tensors, and keeps the search inside the model's folder.</summary>
internal static class ExternalData
{
    public static string[] Files(string file, OnnxModel model)
    {
        var attributes = model.Nodes.Concat(model.Functions.SelectMany(function => function.Nodes))
            .SelectMany(node => node.Attributes.Values)
            .Concat(model.Functions.SelectMany(function => function.Defaults.Values));
        var tensors = attributes.Select(attribute => attribute.Tensor).Concat(model.Initializers)
            .SelectMany(tensor => new[] { tensor, tensor?.SparseValues, tensor?.SparseIndices })
            .OfType<OnnxTensor>();
        return [.. tensors.Where(tensor => tensor.IsExternal).Select(tensor => Location(file, tensor)).Distinct()];
    }

    /// <summary>The tensor's file, relative to the model's folder, with '/' between names.</summary>
    public static string Location(string file, OnnxTensor tensor)
    {
        var location = tensor.External.TryGetValue("location", out var given) ? given : "";
        var names = location.Split('/', '\\').Where(name => name is not ("" or ".")).ToArray();

        // Windows ignores trailing dots and spaces, so ".. " is a parent too.
        return names.Length > 0 && location[0] is not ('/' or '\\')
            && names.All(name => name.TrimEnd('.', ' ').Length > 0 && !name.Any(character => character == ':' || char.IsControl(character)))
            ? string.Join("/", names)
            : throw new InputException(
                file,
                $"tensor {InputFile.Quote(tensor.Name)}",
                $"external data must lie inside the model's folder, and {InputFile.Quote(location)} does not");
    }

    /// <summary>The content of a file that <see cref="Location"/> named, or null if there is none. Follows no links.</summary>
    public static byte[]? ReadBeside(string modelPath, string relative) =>
        PathBeside(modelPath, relative) is { } path ? InputFile.ReadStored(path, path) : null;

    /// <summary>The path of a file that <see cref="Location"/> named, or null if there is none. Refuses a link.</summary>
    public static string? PathBeside(string modelPath, string relative)
    {
        var path = Path.GetDirectoryName(modelPath) ?? "";
        try
        {
            foreach (var name in relative.Split('/'))
            {
                path = Path.Combine(path, name);
                if ((File.GetAttributes(path) & FileAttributes.ReparsePoint) != 0)
                {
                    var cause = $"the external data {InputFile.Quote(relative)} is behind a link, and must be a file in the model's folder";
                    throw new InputException(modelPath, null, cause);
                }
            }

            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return null;
        }
    }
}
