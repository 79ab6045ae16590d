namespace Specialized.Formats;

internal sealed record NetworkReadOptions
{
    /// <summary>Apply a .nnet file's input limits, normalisation and output scale.</summary>
    public bool PhysicalUnits { get; init; }

    /// <summary>Tensors inside an ONNX network to append to its outputs.</summary>
    public HiddenNode[] Hidden { get; init; } = [];

    /// <summary>The tensors of an ONNX network that are its outputs. If there are none, the file's numeric outputs are.</summary>
    public string[] Outputs { get; init; } = [];

    /// <summary>Outputs that keep their place in the numbering, but are all zero.</summary>
    public TensorInfo[] Blanks { get; init; } = [];

    /// <summary>The nodes behind <see cref="Blanks"/> are lowered and then dropped, so the rest folds as it does with them.</summary>
    public bool LowersBlanks { get; init; }

    /// <summary>The names in NAME[,NAME], as an option, an attribute or an item gives them.</summary>
    public static string[] Names(string? list) =>
        string.IsNullOrWhiteSpace(list) ? [] : Array.ConvertAll(list!.Split(','), name => name.Trim());
}

/// <summary>Reads a network in ONNX or .nnet form, plain or gzipped. The content tells the format.</summary>
internal static class NetworkReader
{
    public static Graph Read(string path, NetworkReadOptions? options = null) =>
        Read(path, InputFile.ReadStored(path, InputFile.Locate(path)), relative => ExternalData.ReadBeside(path, relative), options);

    /// <summary>
    /// Touches no files: <paramref name="externalData"/> gives each of <see cref="ExternalFiles"/>, or null if it is
    /// missing.
    /// </summary>
    public static Graph Read(string name, byte[] content, Func<string, byte[]?>? externalData, NetworkReadOptions? options = null)
    {
        try
        {
            return ReadUnpacked(name, InputFile.Unpack(name, content), externalData, options ?? new NetworkReadOptions());
        }
        catch (OutOfMemoryException exhausted)
        {
            throw new InputException(name, null, "the network is too large for the memory that is available", inner: exhausted);
        }
    }

    /// <summary>The files that hold the network's external tensors, relative to its folder and inside it, with '/' between names.</summary>
    public static string[] ExternalFiles(string name, byte[] content)
    {
        content = InputFile.Unpack(name, content);
        return IsNNet(name, content) ? [] : ExternalData.Files(name, OnnxParser.Parse(name, content));
    }

    /// <summary>An ONNX network's outputs, with such shapes as the file states. It lowers nothing.</summary>
    /// <exception cref="InputException">The file is not ONNX, or lacks a chosen output.</exception>
    public static OnnxValue[] StatedOutputs(string path, NetworkReadOptions options)
    {
        var model = OnnxParser.Parse(path, InputFile.ReadBytes(path));
        try
        {
            return Array.ConvertAll(
                ChosenOutputs.Of(model, options),
                name => model.Outputs.Find(output => output.Name == name) ?? new OnnxValue { Name = name });
        }
        catch (LoweringException error)
        {
            throw new InputException(path, null, error.Message);
        }
    }

    private static Graph ReadUnpacked(string name, byte[] content, Func<string, byte[]?>? externalData, NetworkReadOptions options)
    {
        if (IsNNet(name, content))
        {
            var named = options.Outputs.Length > 0 ? "chosen outputs" : "hidden nodes";
            return options.Hidden.Length + options.Outputs.Length == 0
                ? NNetReader.Read(name, InputFile.DecodeText(name, content), options.PhysicalUnits)
                : throw new InputException(name, null, $"{named} need an ONNX network, since a .nnet file names no tensors");
        }

        var model = OnnxParser.Parse(name, content);
        return options.PhysicalUnits
            ? throw new InputException(name, null, "only .nnet files have physical units, and this is an ONNX file")
            : OnnxLowering.Lower(name, model, externalData, options);
    }

    private static bool IsNNet(string name, byte[] content) => InputFile.KindOf(content) switch
    {
        FileKind.Empty => throw new InputException(name, null, "the file is empty"),
        FileKind.Property => throw new InputException(
            name, null, "this looks like a VNN-LIB property, not a network; are the network and the property swapped?"),
        var kind => kind == FileKind.NNet,
    };
}
