namespace Specialized.Formats;

/// <summary>The supported ONNX operators. docs/formats.md lists the same ones.</summary>
internal static partial class OnnxOperators
{
    public const int OldestOpset = 1;

    /// <summary>Files of a later operator set are read as this one, with a note.</summary>
    public const int NewestOpset = 24;

    private static readonly Dictionary<string, Func<NodeContext, Tensor>> WithOneOutput = new(Joined(Linear(), Nonlinear()))
    {
        ["Gemm"] = MatrixProducts.Gemm,
        ["MatMul"] = MatrixProducts.MatMul,
        ["Conv"] = Convolutions.Conv,
        ["AveragePool"] = Pools.Average,
        ["GlobalAveragePool"] = Pools.Average,
        ["MaxPool"] = Pools.Maximum,
        ["GlobalMaxPool"] = Pools.Maximum,
        ["BatchNormalization"] = Elementwise.BatchNormalization,
        ["Add"] = Elementwise.Binary,
        ["Sub"] = Elementwise.Binary,
        ["Mul"] = Elementwise.Binary,
        ["Div"] = Elementwise.Binary,
        ["Sum"] = Elementwise.Sum,
        ["Neg"] = node => node.Input(0).With(node.Builder.Negate(node.Input(0).Values)),
        ["Relu"] = node => Activations.Relu(node.Builder, node.Input(0)),
        ["LeakyRelu"] = Activations.LeakyRelu,
        ["PRelu"] = Activations.PRelu,
        ["Clip"] = Activations.Clip,
        ["Sigmoid"] = node => Activations.Apply(node, Activation.Sigmoid),
        ["Tanh"] = node => Activations.Apply(node, Activation.Tanh),
        ["Softmax"] = Activations.Softmax,
        ["Concat"] = Selections.Concat,
        ["Slice"] = Selections.Slice,
        ["Gather"] = Selections.Gather,
        ["Pad"] = Selections.Pad,
        ["Transpose"] = Selections.Transpose,
        ["Expand"] = Selections.Expand,
        ["Reshape"] = Reshapes.Reshape,
        ["Flatten"] = Reshapes.Flatten,
        ["Squeeze"] = Reshapes.Squeeze,
        ["Unsqueeze"] = Reshapes.Unsqueeze,
        ["Identity"] = node => node.Unread(0),
        ["Dropout"] = Reshapes.Dropout,
        ["Cast"] = node => Constants.Cast(node, (ElementType)node.Integer("to", 0)),
        ["CastLike"] = node => Constants.Cast(node, node.Unread(1).Type),
        ["Constant"] = Constants.Constant,
        ["ConstantOfShape"] = Constants.ConstantOfShape,
        ["Shape"] = Constants.Shape,
        ["Size"] = node => TensorDecoder.Constant([], [node.Unread(0).Size], ElementType.Int64),
    };

    private static readonly Dictionary<string, Func<NodeContext, Tensor[]>> WithSeveralOutputs = new()
    {
        ["ai.onnx.ml.LinearClassifier"] = MachineLearning.LinearClassifier,
        ["Split"] = Selections.Split,
        ["LayerNormalization"] = Normalisations.Layer,
        ["RNN"] = Recurrence.Lower,
        ["GRU"] = Recurrence.Lower,
        ["LSTM"] = Recurrence.Lower,
    };

    public static string[] Names => [.. WithOneOutput.Keys.Concat(WithSeveralOutputs.Keys).OrderBy(name => name, StringComparer.Ordinal)];

    public static bool Has(string name) => WithOneOutput.ContainsKey(name) || WithSeveralOutputs.ContainsKey(name);

    public static Tensor[] Lower(NodeContext node)
    {
        var results = WithSeveralOutputs.TryGetValue(node.Operator, out var lower) ? lower(node) : [WithOneOutput[node.Operator](node)];
        Conversions.RefuseWrapping(node, results[0]);
        return results;
    }
}
