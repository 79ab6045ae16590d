namespace Specialized.Formats;

/// <summary>What an operator sees of its node: its checked inputs and attributes.</summary>
internal sealed class NodeContext(OnnxNode node, Tensor?[] inputs, long opset, GraphBuilder builder, TensorDecoder decoder)
{
    public GraphBuilder Builder { get; } = builder;

    public TensorDecoder Decoder { get; } = decoder;

    public long Opset { get; } = opset;

    public string Operator => node.QualifiedOperator;

    /// <summary>The names of the tensors that a node reads or that are the network's outputs.</summary>
    public HashSet<string> Needed { get; init; } = [];

    public int InputCount => inputs.Length;

    public int OutputCount => node.Outputs.Count;

    public static void Require(bool condition, string cause)
    {
        if (!condition)
        {
            throw new LoweringException(cause);
        }
    }

    /// <summary>An axis counted from the front, given one that may count from the back.</summary>
    public static int Axis(int axis, int rank) =>
        axis >= -rank && axis < rank
            ? (axis + rank) % rank
            : throw new LoweringException($"there is no axis {Shapes.Text(axis)} in a tensor with {rank} axes");

    public static int[] Axes(int[] axes, int rank)
    {
        var all = Array.ConvertAll(axes, axis => Axis(axis, rank));
        Require(all.Distinct().Count() == all.Length, "an axis is listed twice");
        return all;
    }

    public bool IsNeeded(int output) => output < OutputCount && Needed.Contains(node.Outputs[output]);

    public bool Has(int index) => index < inputs.Length && inputs[index] is not null;

    /// <summary>An input that is only passed on or measured, and so may be a softmax or an infinity.</summary>
    public Tensor Unread(int index) => Has(index) ? inputs[index]! : throw new LoweringException($"its input {index + 1} is missing");

    public Tensor Input(int index)
    {
        var tensor = Padded(index);
        Require(
            tensor.MinusInfinities is null,
            tensor.IsConstant ? "a weight is infinite" : "it reads minus infinity, which only a MaxPool or a Softmax can");
        return tensor;
    }

    /// <summary>An input that may have <see cref="Tensor.MinusInfinities"/>.</summary>
    public Tensor Padded(int index)
    {
        var tensor = Unread(index).Explicit(Builder);
        Require(!tensor.IsLoneInfinity || tensor.Values.Bias[0] < 0, "a weight is infinite");
        return tensor.IsLoneInfinity ? tensor.With(Affine.Constant(1, _ => 0)) with { MinusInfinities = [true] } : tensor;
    }

    /// <summary>An elementwise function of the first input.</summary>
    public Tensor Map(Func<GraphBuilder, Affine, Affine> function) => Input(0).With(function(Builder, Input(0).Values));

    public Tensor Constant(int index) =>
        Input(index) is { IsConstant: true } tensor ? tensor : throw new LoweringException($"its input {index + 1} must be a constant");

    public OnnxAttribute? Attribute(string name) => node.Attributes.TryGetValue(name, out var attribute) ? attribute : null;

    public string Text(string name, string fallback) => Attribute(name)?.Text is { Length: > 0 } text ? text : fallback;

    /// <summary>A number that may be infinite.</summary>
    public double Bound(string name, double fallback) => Attribute(name) is not { Numbers: var numbers } ? fallback
        : numbers.Count == 1 && !double.IsNaN(numbers[0]) ? numbers[0]
        : throw new LoweringException($"its attribute '{name}' is not one number");

    public double Real(string name, double fallback) =>
        Bound(name, fallback) is var value && Rounded.IsFinite(value)
            ? value
            : throw new LoweringException($"its attribute '{name}' is infinite");

    public int Integer(string name, int fallback) => Tensor.ToInteger(Real(name, fallback));

    public int[]? Integers(string name) => Attribute(name)?.Numbers.Select(Tensor.ToInteger).ToArray();

    /// <summary>A list that is an attribute in older operator sets and an input in newer ones.</summary>
    public int[]? Integers(string name, int input) =>
        Has(input) ? Array.ConvertAll(Constant(input).Values.Bias, Tensor.ToInteger) : Integers(name);

    public int[] RequiredIntegers(string name, int input) =>
        Integers(name, input) ?? throw new LoweringException($"its '{name}' is missing");

    /// <summary>Refuses, before anything is allocated, a result of this shape that would be too large.</summary>
    public int Reserve(int[] shape)
    {
        // Only weights that the file holds may pass the lower limit; a few bytes cannot ask for a gigabyte.
        var isConstant = Array.TrueForAll(inputs, input => input is null || input.IsConstant);
        var held = isConstant ? inputs.Sum(input => (long)(input?.Size ?? 0)) : 0;
        var size = Shapes.Size(shape, held > Limits.Neurons ? Limits.Weights : Limits.Neurons);
        Builder.Spend(size);
        return size;
    }

    /// <summary>A linear map of a tensor's elements.</summary>
    public Tensor Apply(RoundedMap map, Tensor x, int[] shape)
    {
        // A transposition folds more easily into the map after it than into a convolution before it.
        var product = x.Order is null ? map : MapAlgebra.Product(map, new RoundedMap(MapAlgebra.Selection(x.Size, x.Order)));
        return new Tensor(shape, product is null ? Builder.Apply(map, x.Flat(Builder)) : Builder.Apply(product, x.Values), x.Type);
    }
}
