using System.Runtime.InteropServices;

namespace Specialized.Testing;

/// <summary>Writes small ONNX models. Each method that makes a tensor returns its name.</summary>
/// <example><code>
/// var onnx = new OnnxBuilder();
/// var hidden = onnx.Node("Relu", onnx.Dense(onnx.Input("x", 1, 2), [[1, 1], [1, -1]], [0, 0]));
/// byte[] model = onnx.Build(onnx.Dense(hidden, [[1, 2]], [0.5f]));
/// </code></example>
internal sealed partial class OnnxBuilder(int opset = 13, ElementType type = ElementType.Float32)
{
    private readonly ProtoWriter _graph = new ProtoWriter().Text(2, "test");
    private int _names;

    public int Opset { get; } = opset;

    /// <summary>A negative extent is written as a named one, as exporters write the batch.</summary>
    public string Input(string name, params int[] shape)
    {
        var extents = new ProtoWriter().Each(shape, (all, extent) =>
            all.Message(1, extent < 0 ? new ProtoWriter().Text(2, $"open{-extent}") : new ProtoWriter().Integer(1, extent)));
        _graph.Message(11, Value(name, new ProtoWriter().Integer(1, (int)type).Message(2, extents)));
        return name;
    }

    public string Floats(int[] shape, params float[] values) =>
        Initializer(shape, ElementType.Float32, tensor => tensor.Bytes(9, MemoryMarshal.AsBytes(values.AsSpan()).ToArray()));

    public string Doubles(int[] shape, params double[] values) =>
        Initializer(shape, ElementType.Float64, tensor => tensor.Each(values, (all, value) => all.Double(10, value)));

    public string Integers(int[] shape, params long[] values) =>
        Initializer(shape, ElementType.Int64, tensor => tensor.Each(values, (all, value) => all.Integer(7, value)));

    /// <summary>A list of integers, such as a shape or axes.</summary>
    public string List(params int[] values) => Integers([values.Length], [.. values.Select(value => (long)value)]);

    /// <summary>Floats that are stored in the file <paramref name="location"/>.</summary>
    public string External(int[] shape, string location, int offset = 0) => Initializer(shape, ElementType.Float32, tensor => tensor
        .Message(13, new ProtoWriter().Text(1, "location").Text(2, location))
        .Message(13, new ProtoWriter().Text(1, "offset").Text(2, $"{offset}"))
        .Integer(14, 1));

    /// <summary>A constant whose data fields the caller writes.</summary>
    public string Initializer(int[] shape, ElementType elementType, Func<ProtoWriter, ProtoWriter> data)
    {
        var name = NewName();
        _graph.Message(5, data(new ProtoWriter().Each(shape, (all, extent) => all.Integer(1, extent))
            .Integer(2, (int)elementType).Text(8, name)));
        return name;
    }

    /// <summary>weights·x + bias for an x of the shape [1, n], with a row of weights for each output.</summary>
    public string Dense(string x, float[][] weights, float[] bias) =>
        Node("Gemm", [x, Floats([weights.Length, weights[0].Length], [.. weights.SelectMany(row => row)]),
            Floats([bias.Length], bias)], ("transB", 1));

    public string Node(string op, params string[] inputs) => Node(op, inputs, []);

    /// <summary>An attribute's value is an int, a float, a string, or an array of one of these.</summary>
    public string Node(string op, string[] inputs, params (string Name, object Value)[] attributes) =>
        NamedNode(op, inputs, [NewName()], attributes)[0];

    public string[] NamedNode(string op, string[] inputs, string[] outputs, params (string Name, object Value)[] attributes)
    {
        var written = new ProtoWriter()
            .Each(inputs, (node, input) => node.Text(1, input))
            .Each(outputs, (node, output) => node.Text(2, output))
            .Text(4, op[(op.LastIndexOf('.') + 1)..])
            .Each(attributes, (node, attribute) => node.Message(5, Attribute(attribute.Name, attribute.Value)));
        AddNode(written, op);
        return outputs;
    }

    public string NewName() => $"t{_names++}";

    /// <summary>The model's bytes. Call it once.</summary>
    public byte[] Build(params string[] outputs) => new ProtoWriter()
        .Integer(1, 8)
        .Message(7, _graph.Each(outputs, (graph, output) =>
            graph.Message(12, _outputs.GetValueOrDefault(output) ?? Value(output, new ProtoWriter().Integer(1, (int)type)))))
        .Message(8, new ProtoWriter().Text(1, "").Integer(2, Opset))
        .Each(_domains, (model, domain) => model.Message(8, new ProtoWriter().Text(1, domain).Integer(2, 1)))
        .Each(_functions, (model, function) => model.Message(25, function))
        .ToArray();

    private static ProtoWriter Value(string name, ProtoWriter tensorType) =>
        new ProtoWriter().Text(1, name).Message(2, new ProtoWriter().Message(1, tensorType));

    private static ProtoWriter Attribute(string name, object value)
    {
        var attribute = new ProtoWriter().Text(1, name);
        return value switch
        {
            Reference reference => attribute.Text(21, reference.Name).Integer(20, 1),
            float number => attribute.Float(2, number).Integer(20, 1),
            int number => attribute.Integer(3, number).Integer(20, 2),
            string text => attribute.Text(4, text).Integer(20, 3),
            float[] numbers => attribute.Each(numbers, (all, number) => all.Float(7, number)).Integer(20, 6),
            string[] texts => attribute.Each(texts, (all, text) => all.Text(9, text)).Integer(20, 8),
            int[] numbers => attribute.Each(numbers, (all, number) => all.Integer(8, number)).Integer(20, 7),
            _ => throw new ArgumentException($"The attribute {name} has the unsupported type {value.GetType()}.", nameof(value)),
        };
    }
}
