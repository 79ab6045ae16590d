namespace Specialized.Formats;

/// <summary>The parts of an ONNX file that decide what the network computes.</summary>
internal sealed class OnnxModel
{
    /// <summary>The version of the standard operator set.</summary>
    public long Opset { get; set; }

    public List<OnnxNode> Nodes { get; } = [];

    public List<OnnxTensor> Initializers { get; } = [];

    public List<OnnxValue> Inputs { get; } = [];

    public List<OnnxValue> Outputs { get; } = [];

    public List<OnnxFunction> Functions { get; } = [];
}

/// <summary>An operator that the model itself defines.</summary>
internal sealed class OnnxFunction
{
    public string Name { get; set; } = "";

    public string Domain { get; set; } = "";

    public string Overload { get; set; } = "";

    /// <summary>The version of the standard operator set in its nodes; null where it is the model's.</summary>
    public long? Opset { get; set; }

    public List<string> Inputs { get; } = [];

    public List<string> Outputs { get; } = [];

    public Dictionary<string, OnnxAttribute> Defaults { get; } = [];

    public List<OnnxNode> Nodes { get; } = [];
}

internal sealed class OnnxNode(int number)
{
    public string Name { get; set; } = "";

    public string Operator { get; set; } = "";

    public string Domain { get; set; } = "";

    public string Overload { get; set; } = "";

    public bool IsStandard => Domain is "" or "ai.onnx";

    /// <summary>The operator, after its domain unless it is a standard one.</summary>
    public string QualifiedOperator => IsStandard ? Operator : $"{Domain}.{Operator}";

    /// <summary>The version of the standard operator set; null where it is the model's.</summary>
    public long? Opset { get; private init; }

    /// <summary>For a node of a function, the node of the graph whose call led to it.</summary>
    public OnnxNode? Caller { get; private init; }

    public List<string> Inputs { get; } = [];

    public List<string> Outputs { get; } = [];

    public Dictionary<string, OnnxAttribute> Attributes { get; } = [];

    /// <summary>How a message points to this node.</summary>
    public string Place => $"node {(Name.Length > 0 ? InputFile.Quote(Name) : $"{number}")} ({InputFile.Quote(Operator).Trim('\'')})"
        + (Caller is null ? "" : $" within {Caller.Place}");

    /// <summary>This node of a function, for one call of it, as yet with no inputs, outputs or attributes.</summary>
    public OnnxNode CopyFor(OnnxNode call, long? opset) =>
        new(number) { Name = Name, Operator = Operator, Domain = Domain, Overload = Overload, Opset = opset, Caller = call.Caller ?? call };
}

internal sealed class OnnxAttribute
{
    /// <summary>One number or a list of them, integers included.</summary>
    public List<double> Numbers { get; } = [];

    public string Text { get; set; } = "";

    public List<string> Texts { get; } = [];

    public OnnxTensor? Tensor { get; set; }

    /// <summary>In a function, the attribute of the call that this one stands for; otherwise empty.</summary>
    public string Reference { get; set; } = "";
}

/// <summary>A constant as the file stores it; <see cref="TensorDecoder"/> reads its values.</summary>
internal sealed class OnnxTensor
{
    public string Name { get; set; } = "";

    public ElementType Type { get; set; }

    public List<double> Extents { get; } = [];

    public List<double> Numbers { get; } = [];

    public ArraySegment<byte>? Raw { get; set; }

    public bool IsExternal { get; set; }

    public Dictionary<string, string> External { get; } = [];

    /// <summary>Of a sparse tensor, which holds nothing itself: the elements that are not zero.</summary>
    public OnnxTensor? SparseValues { get; set; }

    /// <summary>Where those elements are: for each, one row-major index, or one index for each axis.</summary>
    public OnnxTensor? SparseIndices { get; set; }
}

/// <summary>An input or output of the graph.</summary>
internal sealed class OnnxValue
{
    public string Name { get; set; } = "";

    public ElementType Type { get; set; }

    /// <summary>Null where the file gives no shape. An extent that is named or left open is 0.</summary>
    public List<int>? Extents { get; set; }
}

/// <summary>The numbers are ONNX's.</summary>
internal enum ElementType
{
    Undefined = 0,
    Float32 = 1,
    UInt8 = 2,
    Int8 = 3,
    UInt16 = 4,
    Int16 = 5,
    Int32 = 6,
    Int64 = 7,
    String = 8,
    Bool = 9,
    Float16 = 10,
    Float64 = 11,
    UInt32 = 12,
    UInt64 = 13,
    Complex64 = 14,
    Complex128 = 15,
    BFloat16 = 16,
    Float8E4M3FN = 17,
    Float8E4M3FNUZ = 18,
    Float8E5M2 = 19,
    Float8E5M2FNUZ = 20,
    UInt4 = 21,
    Int4 = 22,
    Float4E2M1 = 23,
    Float8E8M0 = 24,
}

internal static class ElementTypes
{
    public static bool IsFloat(this ElementType type) =>
        type is ElementType.Float32 or ElementType.Float64 or ElementType.Float16 or ElementType.BFloat16;

    public static string Text(this ElementType type) => type is >= ElementType.Undefined and <= ElementType.Float8E8M0
        ? type.ToString().ToLowerInvariant()
        : $"number {Shapes.Text((int)type)}";

    /// <summary>The bytes of one element; 0 for a type that is not supported.</summary>
    public static int Width(this ElementType type) => type switch
    {
        ElementType.UInt8 or ElementType.Int8 or ElementType.Bool => 1,
        ElementType.UInt16 or ElementType.Int16 or ElementType.Float16 or ElementType.BFloat16 => 2,
        ElementType.Float32 or ElementType.Int32 or ElementType.UInt32 => 4,
        ElementType.Float64 or ElementType.Int64 or ElementType.UInt64 => 8,
        _ => 0,
    };
}
