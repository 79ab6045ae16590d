namespace Specialized.Testing;

// Graphs that dwell on curves, products and steps. Values stay moderate, and within each function's domain.
internal sealed partial class RandomGraph
{
    public static byte[] OfNonlinearOperators(int seed) =>
        new RandomGraph(seed, 12, 17, 18, 21, 23, 24).BuildNonlinear();

    private byte[] BuildNonlinear()
    {
        int[] shape =
            Pick<int[]>([1, Between(1, 40)], [Between(1, 3), Between(2, 4), Between(2, 5)], [Between(1, 2), 4, 2, 3]);
        Become(_onnx.Input("x", shape), shape);
        Action[] steps =
        [
            Curve, Curve, PartialCurve, Power, Combine, Combine, MultiplyMatrices, Contract, Softmax, MaskedSoftmax, ReduceAny,
            ReduceAny, NormaliseByStatistics, NormaliseByStatistics, Attend, Recur, Recur, Stair, Choose, FindExtreme, Quantise,
            Transpose, MatMul, Activate, WithConstant,
        ];
        for (var count = Between(1, 4); count > 0; count--)
        {
            (Size > GreatestSize ? Gemm : Pick(steps))();
        }

        return _onnx.Build(_onnx.Node("Identity", _x));
    }

    private string Scalar(float value) => _onnx.Floats([], value);

    private string Bounded(string x) => _onnx.Node("Tanh", x);

    private string AboveZero(string x) => _onnx.Node("Add", _onnx.Node(Pick("Sigmoid", "Cos", "Sin"), x), Scalar(1.5f));

    // Away from any tie that earlier steps may have made, where float32 and the reals would part.
    private string Jittered(string x) =>
        _onnx.Node("Add", _onnx.Node("Mul", Bounded(x), Scalar(3)), Weights(_shape, 1));

    private string Cast(string x, ElementType type) => _onnx.Node("Cast", [x], ("to", (int)type));

    private int AnyAxis() => Between(-Rank, Rank - 1);

    private (string, object)[] Maybe(params (string, object)[] attributes) => [.. attributes.Where(_ => Chance(0.5))];

    // Now and then of a constant, which is folded.
    private void Elementwise(Func<string, string> function) =>
        Become(Chance(0.2) ? _onnx.Node(Pick("Add", "Mul"), _x, function(Weights(_shape, 2))) : function(_x), _shape);

    private void Curve() => Elementwise(x => Between(0, 9) switch
    {
        0 => _onnx.Node(Pick("Exp", "Tan"), Bounded(x)),
        1 => _onnx.Node("Elu", [x], Maybe(("alpha", Pick(0.3f, 2f, 0f, -0.5f)))),
        2 => _onnx.Node("Selu", [x], Maybe(("alpha", 0.7f), ("gamma", 1.3f))),
        3 => _onnx.Node("HardSigmoid", [x], Maybe(("alpha", Pick(0.9f, -0.4f)), ("beta", 0.2f))),
        4 => _onnx.Node("Celu", [x], Maybe(("alpha", 0.3f))),
        5 when _onnx.Opset >= 20 => _onnx.Node("Gelu", [x], Maybe(("approximate", "tanh"))),
        6 when _onnx.Opset >= 18 => _onnx.Node(Pick("Mish", "HardSwish"), x),
        7 when _onnx.Opset >= 24 => _onnx.Node("Swish", [x], Maybe(("alpha", Pick(0f, 1.702f)))),
        8 => _onnx.Node("Mul", x, _onnx.Node("Sigmoid", x)),
        _ => _onnx.Node(Pick("Sin", "Cos", "Atan", "Erf", "Softsign", "Softplus", "Abs"), x),
    });

    private void PartialCurve() => Elementwise(x => _onnx.Node(Pick("Log", "Sqrt", "Reciprocal"), AboveZero(x)));

    private void Power() => Elementwise(x => Between(0, 4) switch
    {
        0 => _onnx.Node("Pow", Bounded(x), Chance(0.5) ? Scalar(Between(0, 5)) : _onnx.Integers([], Between(0, 5))),
        1 => _onnx.Node("Pow", AboveZero(x), Scalar(Pick(-2, -1, -0.5f, 0.5f, 1.7f))),
        2 => _onnx.Node("Pow", AboveZero(x), Weights([_shape[^1]], 2)),
        3 => _onnx.Node("Pow", Chance(0.5) ? Scalar(2) : AboveZero(x), Bounded(x)),
        _ => Bounded(_onnx.Node("Mul", x, _onnx.Node("Mul", x, x))),
    });

    private void Combine()
    {
        string Other() => Between(0, 2) switch
        {
            0 => Weights(Broadcastable(), 1),
            1 => _onnx.Node("Sin", Reduction("ReduceSum", _x, [AnyAxis()])),
            _ => Twin(),
        };
        Become(Between(0, 3) switch
        {
            0 => _onnx.Node("Mul", Bounded(Other()), _x),
            1 => _onnx.Node("Div", Chance(0.7) ? _x : Weights(_shape, 1), AboveZero(Other())),
            2 => _onnx.Node(Pick("Min", "Max"), Other(), _x),
            _ => _onnx.Node(Pick("Min", "Max"), _x, Other(), Other()),
        }, _shape);
    }

    private void MultiplyMatrices()
    {
        var (a, b) = (Bounded(_x), Bounded(Twin()));
        if (Rank == 2 && Chance(0.6))
        {
            var side = Between(0, 1);
            int[] shape = [_shape[side], _shape[side]];
            Become(
                _onnx.Node("Gemm", [a, b, Weights(shape, 1)], ("transA", side), ("transB", 1 - side), ("alpha", 0.5f)),
                shape);
        }
        else if (Rank >= 2)
        {
            int[] swap = [.. Enumerable.Range(0, Rank - 2), Rank - 1, Rank - 2];
            Become(_onnx.Node("MatMul", a, _onnx.Node("Transpose", [b], ("perm", swap))), With(Rank - 1, _shape[^2]));
        }
    }

    private void Contract()
    {
        var (b, i, j) = (Between(1, 2), Between(1, 3), Between(2, 3));
        string Operand(params int[] shape) => Chance(0.7) ? Projected(shape) : Weights(shape, 1);
        (string Equation, int[][] Inputs, int[] Output) form = Pick<(string, int[][], int[])>(
            ("bij, bkj -> bik", [[b, i, j], [b, 2, j]], [b, i, 2]),
            ("...ij,ja", [[b, i, j], [j, 2]], [b, 2, i]),
            ("...ij,...j->i...", [[b, i, j], [1, j]], [i, b]),
            ("bi,ij,bj->b", [[b, i], [i, j], [b, j]], [b]),
            ("bi,bj->jbi", [[b, i], [b, j]], [j, b, i]),
            ("bii->bi", [[b, j, j]], [b, j]),
            ("bij->jb", [[b, i, j]], [j, b]),
            ("ij,bj->j", [[i, j], [b, j]], [j]));
        string[] operands = [Projected(form.Inputs[0]), .. form.Inputs.Skip(1).Select(shape => Operand(shape))];
        Become(_onnx.Node("Einsum", operands, ("equation", form.Equation)), form.Output);
    }

    /// <summary>A dense map of the current tensor, in any shape.</summary>
    private string Projected(params int[] shape) => _onnx.Node(
        "Reshape",
        _onnx.Node(
            "MatMul",
            _onnx.Node("Flatten", [Bounded(_x)], ("axis", 0)),
            Weights([Size, SizeOf(shape)], 2 / Math.Sqrt(Size))),
        _onnx.List(shape));

    // A product follows, so that the softmax is not the last operator.
    private void Softmax() => Elementwise(x =>
        _onnx.Node("Mul", _onnx.Node(Pick("Softmax", "Softmax", "LogSoftmax"), [x], ("axis", AnyAxis())), Scalar(2)));

    private void MaskedSoftmax()
    {
        var fill = Pick(float.NegativeInfinity, float.MinValue, -1e9f, -1e4f);
        float[] mask = [.. Enumerable.Range(0, Size)
            .Select(element => element % _shape[^1] < _shape[^1] - 1 && Chance(0.4) ? fill : 0)];
        var masked = Chance(0.5)
            ? _onnx.Node("Add", _x, _onnx.Floats(_shape, mask))
            : _onnx.Node(
                "Where",
                Cast(_onnx.Floats(_shape, [.. mask.Select(value => value < 0 ? 1 : 0)]), ElementType.Bool),
                Scalar(fill),
                _x);
        Become(_onnx.Node("Neg", _onnx.Node("Softmax", [masked], ("axis", -1))), _shape);
    }

    private string Reduction(string op, string x, int[] axes, int keeps = 1) => _onnx.Opset >= (op == "ReduceSum" ? 13 : 18)
        ? _onnx.Node(op, [x, _onnx.List(axes)], ("keepdims", keeps))
        : _onnx.Node(op, [x], ("axes", axes), ("keepdims", keeps));

    private void ReduceAny()
    {
        var op = "Reduce" + Pick("Max", "Min", "Prod", "L1", "L2", "SumSquare", "LogSum", "LogSumExp");
        int[] axes = [.. Enumerable.Range(0, Rank).Where(_ => Chance(0.4)).DefaultIfEmpty(Rank - 1)];
        var keeps = axes.Length == Rank ? 1 : Between(0, 1);
        var x =
            op == "ReduceLogSum" ? AboveZero(_x) : op is "ReduceProd" or "ReduceSumSquare" ? _onnx.Node("Cos", _x) : _x;
        int[] shape =
            [.. _shape.Select((extent, axis) => axes.Contains(axis) ? keeps : extent).Where(extent => extent > 0)];
        Become(Reduction(op, x, axes, keeps), shape);
    }

    private void NormaliseByStatistics()
    {
        var axis = AnyAxis();
        var tail = _shape[((axis + Rank) % Rank)..];
        var epsilon = ("epsilon", (object)Pick(0.01f, 0.3f));
        var choice = Between(0, 4);
        if (choice == 0 && _onnx.Opset >= 17)
        {
            string[] inputs = [_x, Weights(tail, 1), Chance(0.5) ? Weights(tail, 1) : ""];
            var outputs = _onnx.NamedNode(
                "LayerNormalization", inputs, [_onnx.NewName(), _onnx.NewName(), _onnx.NewName()], ("axis", axis), epsilon);
            Become(Chance(0.7) ? outputs[0] : _onnx.Node("Sum", outputs), _shape);
        }
        else if (choice == 1 && _onnx.Opset >= 23)
        {
            Become(_onnx.Node("RMSNormalization", [_x, Weights(tail, 1)], ("axis", axis), epsilon), _shape);
        }
        else if (choice == 2 && _onnx.Opset >= 21 && Rank >= 3)
        {
            var groups = Pick([.. Enumerable.Range(1, _shape[1]).Where(count => _shape[1] % count == 0)]);
            string[] inputs = [_x, Weights([_shape[1]], 1), Weights([_shape[1]], 1)];
            Become(_onnx.Node("GroupNormalization", inputs, ("num_groups", groups), epsilon), _shape);
        }
        else if (choice == 3 && Rank >= 3)
        {
            Become(
                _onnx.Node("InstanceNormalization", [_x, Weights([_shape[1]], 1), Weights([_shape[1]], 1)], epsilon),
                _shape);
        }
        else
        {
            var x = Chance(0.5) ? Jittered(_x) : _onnx.Node("Relu", Jittered(_x));
            Become(_onnx.Node("LpNormalization", [x], ("axis", axis), ("p", Between(1, 2))), _shape);
        }
    }

    private void Stair() => Elementwise(x => Between(0, 5) switch
    {
        0 => _onnx.Node(
            "Sign",
            _onnx.Node("Add", _onnx.Node("Sign", _onnx.Node("Floor", Jittered(x))), Scalar(Pick(0.1f, -0.5f, 1)))),
        1 => Cast(Cast(Jittered(x), Pick(ElementType.Int64, ElementType.Int32, ElementType.Int8)), ElementType.Float32),
        2 => Cast(Cast(_onnx.Node("Round", Jittered(x)), ElementType.Bool), ElementType.Float32),
        3 => _onnx.Node("ThresholdedRelu", [Jittered(x)], Maybe(("alpha", -0.3f))),
        _ => _onnx.Node(Pick("Sign", "Floor", "Ceil", "Round"), Jittered(x)),
    });

    // Whole numbers, so that many comparisons are ties.
    private string Whole(string x) => _onnx.Node("Round", Jittered(x));

    private void Choose()
    {
        string Comparison() => _onnx.Node(
            Pick("Greater", "GreaterOrEqual", "Less", "LessOrEqual", "Equal"),
            Whole(Chance(0.8) ? _x : Weights(_shape, 1)),
            Chance(0.5) ? Whole(Twin()) : Scalar(Between(-1, 1)));
        string Branch() => Pick(_x, Twin(), Weights(Broadcastable(), 1), Scalar(Pick(1, -1e9f)));
        var condition = Between(0, 2) switch
        {
            0 => _onnx.Node(Pick("And", "Or", "Xor"), Comparison(), Comparison()),
            1 => _onnx.Node("Not", Comparison()),
            _ => Comparison(),
        };
        Become(Bounded(_onnx.Node("Where", condition, Branch(), Branch())), _shape);
    }

    private void FindExtreme()
    {
        var axis = AnyAxis();
        if (Chance(0.25))
        {
            Become(_onnx.Node("Hardmax", [Whole(_x)], ("axis", axis)), _shape);
            return;
        }

        var index =
            _onnx.Node(Pick("ArgMax", "ArgMin"), [Whole(_x)], ("axis", axis), ("select_last_index", Between(0, 1)));
        Become(Cast(index, ElementType.Float32), With((axis + Rank) % Rank, 1));
    }

    private void Quantise()
    {
        var axis = Between(0, Rank - 1);
        var block = _onnx.Opset >= 21 && Chance(0.3) ? 2 : 0;
        int[] shape =
            block > 0 ? With(axis, (_shape[axis] + 1) / 2) : _onnx.Opset >= 13 && Chance(0.5) ? [_shape[axis]] : [];
        var scale =
            _onnx.Floats(shape, [.. RandomOnnx.Numbers(_random, SizeOf(shape), 0.01).Select(value => value + 0.03f)]);
        var type = Pick(ElementType.Int8, ElementType.UInt8);
        var zero = _onnx.Initializer(
            shape, type, tensor => tensor.Bytes(9, [.. new byte[SizeOf(shape)].Select(_ => (byte)Between(0, 255))]));
        (string, object)[] attributes =
            block > 0 ? [("axis", axis), ("block_size", block)] : shape.Length > 0 ? [("axis", axis)] : [];
        string Converted(string op, string x) => _onnx.Node(op, [x, scale, zero], attributes);
        Elementwise(x => Converted("DequantizeLinear", Converted("QuantizeLinear", Jittered(x))));
    }
}
