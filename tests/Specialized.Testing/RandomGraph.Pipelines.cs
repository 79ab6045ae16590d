namespace Specialized.Testing;

// Graphs as scikit-learn's exporter writes them, with local functions and sparse initialisers among the steps.
internal sealed partial class RandomGraph
{
    private const string Ml = "ai.onnx.ml.";

    public static byte[] OfPipelines(int seed) => new RandomGraph(seed, 17, 19).BuildPipeline();

    private byte[] BuildPipeline()
    {
        int[] shape = [Pick(1, 1, 3), Between(2, 5)];
        Become(_onnx.Input("x", shape), shape);
        Action[] steps = [Scaler, Normalizer, ExtractFeatures, Regress, CallFunctions, MultiplySparse, ShiftByShape];
        for (var count = Between(1, 3); count > 0; count--)
        {
            Pick(steps)();
        }

        return _onnx.Build(Chance(0.4) ? [_onnx.Node("Identity", _x)] : Chance(0.6) ? Classify() : ClassifyByArgMax());
    }

    private float[] Numbers(int count) => RandomOnnx.Numbers(_random, count, 1);

    private int[] Classes(int count) => [.. Enumerable.Range(-2, 12).OrderBy(_ => _random.Next()).Take(count)];

    private void Scaler()
    {
        var count = Pick(1, _shape[1]);
        Become(_onnx.Node(Ml + "Scaler", [_x], ("offset", Numbers(count)), ("scale", Numbers(count))), _shape);
    }

    // After a ReLU, some rows are all zero.
    private void Normalizer() =>
        Become(_onnx.Node(Ml + "Normalizer", [Chance(0.5) ? _onnx.Node("Relu", _x) : _x], ("norm", Pick("MAX", "L1", "L2"))), _shape);

    // x + zeros of its shape + a constant / its size
    private void ShiftByShape()
    {
        var zeros = _onnx.Node("ConstantOfShape", _onnx.Node("Shape", _x));
        var size = _onnx.Node("CastLike", _onnx.Node("Size", _x), _x);
        var shift = _onnx.Node("Div", _onnx.Node("Constant", [], ("value_float", Numbers(1)[0])), size);
        Become(_onnx.Node("Sum", _x, zeros, shift), _shape);
    }

    private void ExtractFeatures()
    {
        int[] indices = [.. Enumerable.Range(0, Between(1, 4)).Select(_ => Between(0, _shape[1] - 1))];
        Become(_onnx.Node(Ml + "ArrayFeatureExtractor", _x, _onnx.List(indices)), With(1, indices.Length));
    }

    private void Regress()
    {
        var targets = Between(1, 4);
        var sums = _onnx.Node(
            Ml + "LinearRegressor",
            [_x],
            ("targets", targets),
            ("coefficients", Numbers(targets * _shape[1])),
            ("intercepts", Numbers(targets)),
            ("post_transform", targets == 1 ? "NONE" : Pick("NONE", "LOGISTIC", "SOFTMAX")));
        Become(sums, With(1, targets));
    }

    private string[] Classify()
    {
        var count = Between(1, 4);
        var classes = Classes(Math.Max(count, 2));
        var transform = count == 1 ? "NONE" : Pick("NONE", "LOGISTIC", "SOFTMAX");
        var outputs = _onnx.NamedNode(
            Ml + "LinearClassifier",
            [_x],
            [_onnx.Declare(_onnx.NewName(), ElementType.Int64), _onnx.NewName()],
            ("classlabels_ints", classes),
            ("coefficients", Numbers(count * _shape[1])),
            ("intercepts", Numbers(count)),
            ("post_transform", transform));
        var scores = transform == "NONE" ? outputs[1] : _onnx.Node(Ml + "Normalizer", [outputs[1]], ("norm", "L1"));
        return Pick<string[]>([outputs[0]], [scores], [outputs[0], scores], [outputs[0], ZipMap(scores, classes)]);
    }

    private string[] ClassifyByArgMax()
    {
        var classes = Classes(Between(2, 4));
        var scores = _onnx.Node("Add", _onnx.Node("MatMul", _x, Weights([_shape[1], classes.Length], 1)), Weights([classes.Length], 1));
        var probabilities = _onnx.Node("Softmax", scores);
        var index = _onnx.Node("ArgMax", [probabilities], ("axis", 1), ("select_last_index", Between(0, 1)));
        var list = _onnx.Initializer(
            [classes.Length], ElementType.Int32, tensor => tensor.Each(classes, (all, one) => all.Integer(5, one)));
        var labels = _onnx.Node("Reshape", _onnx.Node(Ml + "ArrayFeatureExtractor", list, index), _onnx.List(-1));
        return [_onnx.Declare(_onnx.Node("Cast", [labels], ("to", 7)), ElementType.Int64), ZipMap(probabilities, classes)];
    }

    private string ZipMap(string scores, int[] classes) =>
        _onnx.Declare(_onnx.Node(Ml + "ZipMap", [scores], ("classlabels_int64s", classes)), elementType: null);

    // The outer function hands its attribute on to the inner one, whose local names are those of the graph's own tensors.
    private void CallFunctions()
    {
        var inner = _onnx.Function(
            _onnx.NewName(),
            ["t0", "x"],
            () => [_onnx.Node("LeakyRelu", [_onnx.Node("Sub", "t0", "x")], ("alpha", new OnnxBuilder.Reference("leak")))],
            ("leak", Chance(0.5) ? 0.3f : null));
        var outer = _onnx.Function(
            _onnx.NewName(),
            ["a", "b"],
            () => [_onnx.Node(inner, ["a", "b"], ("leak", new OnnxBuilder.Reference("slope"))), _onnx.Node(inner, "b", "a")],
            ("slope", 0.6f));
        (string, object)[] slope = Chance(0.5) ? [("slope", _random.NextSingle())] : [];
        var results = _onnx.NamedNode(outer, [_x, Weights(_shape, 1)], [_onnx.NewName(), _onnx.NewName()], slope);
        Become(Chance(0.5) ? Pick(results) : _onnx.Node("Add", results), _shape);
    }

    private void MultiplySparse()
    {
        var columns = Between(2, 5);
        long[] places = [.. Enumerable.Range(0, _shape[1] * columns).Where(place => place == 1 || Chance(0.5))];
        long[] indices = Chance(0.5) ? places : [.. places.SelectMany(place => new[] { place / columns, place % columns })];
        Become(_onnx.Node("MatMul", _x, _onnx.Sparse([_shape[1], columns], Numbers(places.Length), indices)), With(1, columns));
    }
}
