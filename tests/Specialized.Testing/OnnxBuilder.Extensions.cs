namespace Specialized.Testing;

// Other domains, local functions, sparse tensors, and outputs that are not tensors of the model's type.
internal sealed partial class OnnxBuilder
{
    private readonly HashSet<string> _domains = [];
    private readonly List<ProtoWriter> _functions = [];
    private readonly Dictionary<string, ProtoWriter> _outputs = [];
    private ProtoWriter? _function;

    /// <summary>
    /// Defines the operator "local.NAME". The body adds nodes, and returns its outputs. In it, an attribute's value may be a
    /// <see cref="Reference"/>; those of <paramref name="attributes"/> that are null have no default.
    /// </summary>
    public string Function(string name, string[] inputs, Func<string[]> body, params (string Name, object? Value)[] attributes)
    {
        var function = _function = new ProtoWriter().Text(1, name).Text(10, "local").Each(inputs, (all, input) => all.Text(4, input));
        function.Each(body(), (all, output) => all.Text(5, output))
            .Each(attributes, (all, one) => one.Value is null ? all.Text(6, one.Name) : all.Message(11, Attribute(one.Name, one.Value)))
            .Message(9, new ProtoWriter().Text(1, "").Integer(2, Opset))
            .Message(9, new ProtoWriter().Text(1, "local").Integer(2, 1));
        _functions.Add(function);
        _function = null;
        return $"local.{name}";
    }

    /// <summary>The indices are one for each value, or one for each value and axis.</summary>
    public string Sparse(int[] shape, float[] values, long[] indices)
    {
        var name = NewName();
        int[] indexShape = indices.Length == values.Length ? [indices.Length] : [values.Length, indices.Length / values.Length];
        var stored = new ProtoWriter().Integer(1, values.Length).Integer(2, (int)ElementType.Float32).Text(8, name);
        var places = new ProtoWriter().Each(indexShape, (all, extent) => all.Integer(1, extent)).Integer(2, (int)ElementType.Int64);
        _graph.Message(15, new ProtoWriter()
            .Message(1, stored.Each(values, (all, value) => all.Float(4, value)))
            .Message(2, places.Each(indices, (all, index) => all.Integer(7, index)))
            .Each(shape, (all, extent) => all.Integer(3, extent)));
        return name;
    }

    /// <summary>Says what an output is: a tensor of some type and perhaps shape or, with no type, whatever its node makes.</summary>
    public string Declare(string output, ElementType? elementType, params int[] shape)
    {
        var tensor = new ProtoWriter().Integer(1, (int)(elementType ?? 0));
        var extents = new ProtoWriter().Each(shape, (all, extent) => all.Message(1, new ProtoWriter().Integer(1, extent)));
        _outputs[output] = elementType is null
            ? new ProtoWriter().Text(1, output)
            : Value(output, shape.Length == 0 ? tensor : tensor.Message(2, extents));
        return output;
    }

    /// <summary>An operator of another domain is written DOMAIN.NAME.</summary>
    private void AddNode(ProtoWriter node, string op)
    {
        var dot = op.LastIndexOf('.');
        if (dot >= 0)
        {
            _domains.Add(op[..dot]);
            node.Text(7, op[..dot]);
        }

        (_function ?? _graph).Message(_function is null ? 1 : 7, node);
    }

    /// <summary>The float attribute of this name on the call of a function.</summary>
    internal sealed record Reference(string Name);
}
