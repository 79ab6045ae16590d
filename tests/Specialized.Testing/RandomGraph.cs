namespace Specialized.Testing;

/// <summary>Grows a random ONNX graph one step at a time, tracking the shape of the current tensor.</summary>
internal sealed partial class RandomGraph
{
    private const int GreatestSize = 300;

    private readonly Random _random;
    private readonly OnnxBuilder _onnx;
    private readonly List<(string Name, int[] Shape)> _earlier = [];
    private string _x = "";
    private int[] _shape = [];

    public RandomGraph(int seed)
    {
        _random = new Random(seed);
        _onnx = new OnnxBuilder(Pick(9, 13, 19));
    }

    private int Rank => _shape.Length;

    private int Size => SizeOf(_shape);

    public byte[] Build()
    {
        int[] shape = Pick<int[]>(
            [1, Between(1, 9)], [1, Between(1, 3), Between(4, 9)], [1, Between(1, 4), Between(3, 7), Between(3, 7)], [2, 2, 4, 3]);
        if (Chance(0.2))
        {
            Become(_onnx.Input("other", shape), shape);
        }

        Become(_onnx.Input("x", [shape[0] == 1 && Chance(0.5) ? -1 : shape[0], .. shape[1..]]), shape);
        Action[] steps =
        [
            Activate, Activate, Activate, Gemm, MatMul, Convolve, Convolve, Convolve, Pool, Pool, Normalise, WithConstant, WithConstant,
            Residual, Residual, Concat, Slice, Split, Gather, Pad, Transpose, Reshape, Reduce, PassThrough,
        ];
        for (var count = Between(3, 12); count > 0; count--)
        {
            (Size > GreatestSize ? Gemm : Pick(steps))();
        }

        var extra = Pick([.. _earlier]).Name;
        return Chance(0.2)
            ? _onnx.Build(_onnx.Node("Identity", _x), _onnx.Node("Identity", extra))
            : _onnx.Build(_onnx.Node("Identity", _x));
    }

    private static int SizeOf(int[] shape) => shape.Aggregate(1, (size, extent) => size * extent);

    private void Activate()
    {
        var (low, high) = (-_random.NextSingle(), _random.NextSingle());
        Become(Between(0, 9) switch
        {
            0 => _onnx.Node("Sigmoid", _x),
            1 => _onnx.Node("Tanh", _x),
            2 => _onnx.Node("LeakyRelu", [_x], Pick<(string, object)[]>([], [("alpha", 0.2f)], [("alpha", -0.5f)], [("alpha", 1.5f)])),
            3 when _onnx.Opset < 11 =>
                _onnx.Node("Clip", [_x], Pick<(string, object)[]>([("min", low)], [("max", high)], [("min", low), ("max", high)])),
            3 => _onnx.Node("Clip", _x, Chance(0.7) ? _onnx.Floats([], low) : "", Chance(0.7) ? _onnx.Floats([], high) : ""),
            4 => _onnx.Node("PRelu", _x, Weights(Broadcastable(), 1)),
            _ => _onnx.Node("Relu", _x),
        }, _shape);
    }

    private void Gemm()
    {
        var (inputs, outputs) = (Size, Between(1, 17));
        var (transposeA, transposeB) = (Between(0, 1), Between(0, 1));
        var a = transposeA == 1 ? _onnx.Node("Reshape", _x, _onnx.List(-1, 1)) : _onnx.Node("Flatten", [_x], ("axis", 0));
        var b = Weights(transposeB == 1 ? [outputs, inputs] : [inputs, outputs], 2 / Math.Sqrt(inputs));
        var c = Weights(Pick<int[]>([outputs], [1, outputs], []), 0.5);
        Become(
            _onnx.Node(
                "Gemm", [a, b, c],
                ("transA", transposeA), ("transB", transposeB), ("alpha", Pick(1, 0.7f)), ("beta", Pick(1, -1.3f))),
            [1, outputs]);
    }

    private void MatMul()
    {
        var outputs = Between(1, 7);
        if (Chance(0.6))
        {
            Become(_onnx.Node("MatMul", _x, Weights([_shape[^1], outputs], 2 / Math.Sqrt(_shape[^1]))), With(Rank - 1, outputs));
        }
        else
        {
            var axis = Math.Max(Rank - 2, 0);
            Become(_onnx.Node("MatMul", Weights([outputs, _shape[axis]], 2 / Math.Sqrt(_shape[axis])), _x), With(axis, outputs));
        }
    }

    private void Normalise()
    {
        if (Rank >= 2)
        {
            int[] channels = [_shape[1]];
            Become(
                _onnx.Node(
                    "BatchNormalization", _x, Weights(channels, 1.5), Weights(channels, 1), Weights(channels, 1), Positive(channels)),
                _shape);
        }
    }

    private void WithConstant()
    {
        var shape = Broadcastable();
        var op = Pick("Add", "Sub", "Mul", "Div");
        var constant = op != "Div" ? Weights(shape, 1.5)
            : Chance(0.5) ? Positive(shape)
            : _onnx.Node(Pick("Sqrt", "Reciprocal"), Positive(shape));
        Become(op == "Div" || Chance(0.5) ? _onnx.Node(op, _x, constant) : _onnx.Node(op, constant, _x), _shape);
    }

    private void Residual() => Become(_onnx.Node(Pick("Add", "Add", "Sub", "Sum"), _x, Twin()), _shape);

    private void PassThrough() => Become(Between(0, 3) switch
    {
        0 => _onnx.Node("Dropout", _x),
        1 => _onnx.Node("Cast", [_x], ("to", 1)),
        2 => _onnx.Node("Neg", _x),
        _ => _onnx.Node("Identity", _x),
    }, _shape);

    /// <summary>An earlier tensor of the current shape, or the current one.</summary>
    private string Twin() => Pick([.. _earlier.Where(tensor => tensor.Shape.SequenceEqual(_shape))]).Name;

    private void Become(string name, int[] shape)
    {
        (_x, _shape) = (name, shape);
        _earlier.Add((name, shape));
    }

    private int[] With(int axis, int extent) => [.. _shape[..axis], extent, .. _shape[(axis + 1)..]];

    private int[] Broadcastable() => [.. _shape.Skip(Between(0, Rank)).Select(extent => Chance(0.5) ? extent : 1)];

    private string Weights(int[] shape, double radius) => _onnx.Floats(shape, RandomOnnx.Numbers(_random, SizeOf(shape), radius));

    private string Positive(int[] shape) =>
        _onnx.Floats(shape, [.. RandomOnnx.Numbers(_random, SizeOf(shape), 0.5).Select(value => value + 1.1f)]);

    private int Between(int least, int greatest) => _random.Next(least, greatest + 1);

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
