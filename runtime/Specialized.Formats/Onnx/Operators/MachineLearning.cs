using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>The operators of ai.onnx.ml that scikit-learn's exporter puts round a network. Features lie along the last axis.</summary>
internal static class MachineLearning
{
    public static Tensor Scaler(NodeContext node)
    {
        var x = Features(node);
        var count = x.Shape[x.Rank - 1];
        Func<int, Rounded> PerElement(string name, double fallback)
        {
            var values = Numbers(node, name) is { Length: > 0 } given ? given : [fallback];
            Require(values.Length == 1 || values.Length == count, $"its '{name}' has {values.Length} values for {count} features");
            return element => values[element % values.Length];
        }

        var offset = PerElement("offset", 0);
        var centred = x.Flat(node.Builder).Plus(element => -offset(element));
        return new Tensor(x.Shape, node.Builder.Scale(centred, PerElement("scale", 1)), ElementType.Float32);
    }

    public static Tensor Normalizer(NodeContext node)
    {
        var builder = node.Builder;
        var norm = node.Text("norm", "MAX");
        if (norm == "L1" && node.Unread(0) is { IsSoftmax: true, Rank: > 0 } probabilities
            && probabilities.Shape[probabilities.Rank - 1] == probabilities.Size)
        {
            return probabilities;
        }

        var x = Features(node);
        var rows = Groups.Along(x, x.Rank - 1);
        var values = builder.Share(x.Values);
        var size = builder.Share(norm switch
        {
            "MAX" => builder.Maxima(values, rows.Windows),
            "L1" => rows.Sums(builder, Activations.Abs(builder, values)),
            "L2" => builder.Power(rows.Sums(builder, builder.Power(values, 2)), 0.5),
            _ => throw new LoweringException($"its norm {InputFile.Quote(norm)} is not known"),
        });

        // A row whose norm is zero stays as it is, so the divisor there is 1.
        var isZero = builder.Not(norm == "MAX" ? builder.IsNonZero(size) : builder.IsPositive(size));
        var shares = builder.Power(builder.Add(size, isZero), -1);
        return x.With(builder.Multiply(values, rows.Spread(builder, shares))) with { Type = ElementType.Float32 };
    }

    public static Tensor LinearRegressor(NodeContext node) => Transform(node, Scores(node, node.Integer("targets", 1)));

    public static Tensor[] LinearClassifier(NodeContext node)
    {
        var builder = node.Builder;
        var numbers = Numbers(node, "classlabels_ints");
        var classes = numbers.Length > 0 ? numbers.Length : node.Attribute("classlabels_strings")?.Texts.Count ?? 0;
        var scores = Scores(node, Numbers(node, "intercepts") is { Length: > 0 } intercepts ? intercepts.Length : classes);
        var (batch, count) = (scores.Shape[0], scores.Shape[1]);
        Require(classes == count || (classes, count) is (2, 1), $"it has {count} scores for {classes} classes");

        var labels = new Affine([], new double[batch]);
        if (node.IsNeeded(0))
        {
            Require(numbers.Length > 0, "its labels are strings, so they cannot be an output");
            scores = node.IsNeeded(1) ? scores.With(builder.Share(scores.Values)) : scores;
            var binary = classes == 2 ? numbers : [0, 1];
            labels = count == 1
                ? builder.Scale(builder.IsPositive(scores.Values), _ => new Rounded(binary[1]) - binary[0]).Plus(_ => binary[0])
                : Groups.Consecutive(batch, count).Weighted(
                    builder, builder.Winners(scores.Values, Groups.Along(scores, 1).Windows), place => numbers[place]);
        }

        var label = new Tensor([batch], labels, ElementType.Int64);
        if (!node.IsNeeded(1))
        {
            return [label];
        }

        scores = Transform(node, scores);
        if (classes > count)
        {
            // One score s for two classes gives 1 − s and s.
            var pairs = builder.Select(scores.Values, Array.ConvertAll(MapAlgebra.Indices(2 * batch), element => element / 2));
            var both = builder.Scale(pairs, element => element % 2 * 2 - 1).Plus(element => 1 - element % 2);
            scores = new Tensor([batch, 2], both, scores.Type);
        }

        return [label, scores];
    }

    public static Tensor ArrayFeatureExtractor(NodeContext node)
    {
        var (x, indices) = (node.Input(0), node.Input(1));
        Require(x.Rank > 0 && x.Size > 0, "its input has no features");
        var count = x.Shape[x.Rank - 1];
        int[] shape = [.. x.Rank == 1 ? [1] : x.Shape.Before(x.Rank - 1), indices.Size];
        var size = node.Reserve(shape);
        if (!indices.IsConstant)
        {
            // A label is Σ class·indicator.
            const string Cause = "indices that depend on the input are supported only from an ArgMax, to pick from a list of constants";
            var choices = indices is { Order: null, Choices: { } known } && x is { IsConstant: true, Rank: 1 }
                ? known
                : throw new LoweringException(Cause);
            var length = choices.Size / size;
            Require(length <= count, $"it picks among {length} labels from a list of {count}");
            return new Tensor(shape, Groups.Consecutive(size, length).Weighted(node.Builder, choices, place => x.Values[place]), x.Type);
        }

        var picks = Array.ConvertAll(indices.Values.Bias, Tensor.ToInteger);
        Require(picks.All(pick => pick >= 0 && pick < count), $"an index is outside its {count} features");
        return Columns(node, x, picks).Reshaped(shape);
    }

    /// <summary>The maps' values, in the order of their keys.</summary>
    public static Tensor ZipMap(NodeContext node)
    {
        var numbers = Numbers(node, "classlabels_int64s");
        var texts = node.Attribute("classlabels_strings")?.Texts ?? [];
        int[] order = numbers.Length > 0
            ? [.. MapAlgebra.Indices(numbers.Length).OrderBy(index => numbers[index])]
            : [.. MapAlgebra.Indices(texts.Count).OrderBy(index => texts[index], StringComparer.Ordinal)];
        var x = node.Unread(0);
        var keys = numbers.Length > 0 ? numbers.Distinct().Count() : texts.Distinct().Count();
        var fits = x.Rank is 1 or 2 && x.Size > 0 && x.Shape[x.Rank - 1] == order.Length && keys == order.Length;
        Require(fits, $"its {keys} different keys do not fit an input of the shape {Shapes.Text(x.Shape)}");
        return order.SequenceEqual(MapAlgebra.Indices(order.Length)) ? x : Columns(node, node.Input(0), order);
    }

    private static Tensor Features(NodeContext node)
    {
        var x = node.Input(0);
        Require(x.Rank is 1 or 2 && x.Size > 0, $"its input has the shape {Shapes.Text(x.Shape)}, and must be rows of features");
        return x;
    }

    private static double[] Numbers(NodeContext node, string name)
    {
        var numbers = node.Attribute(name)?.Numbers.ToArray() ?? [];
        Require(numbers.All(Rounded.IsFinite), $"its '{name}' is not finite");
        return numbers;
    }

    private static Tensor Columns(NodeContext node, Tensor x, int[] picks)
    {
        var count = x.Shape[x.Rank - 1];
        int[] shape = [x.Size / count, picks.Length];
        return x.Pick(node.Builder, shape, Shapes.Picks(shape, (axis, position) => axis == 0 ? position * count : picks[position]));
    }

    /// <summary>coefficients·row + intercepts, for each row.</summary>
    private static Tensor Scores(NodeContext node, int count)
    {
        var x = Features(node);
        var features = x.Shape[x.Rank - 1];
        var weights = Numbers(node, "coefficients");
        var intercepts = Numbers(node, "intercepts");
        var fits = weights.Length == (long)count * features && count > 0 && (intercepts.Length == 0 || intercepts.Length == count);
        Require(fits, $"its coefficients and intercepts do not fit {features} features and {count} results");

        int[] shape = [x.Size / features, count];
        var size = node.Reserve(shape);
        node.Builder.Spend((long)size * features);
        var map = new SparseMap.Builder(x.Size);
        for (var row = 0; row < size; row++)
        {
            for (var feature = 0; feature < features; feature++)
            {
                map.Add(row / count * features + feature, weights[row % count * features + feature]);
            }

            map.EndRow();
        }

        var sums = node.Apply(new RoundedMap(LinearMap.FromNonZeros(map.Build())), x, shape).Values;
        return new Tensor(shape, intercepts.Length == 0 ? sums : sums.Plus(row => intercepts[row % count]), ElementType.Float32);
    }

    private static Tensor Transform(NodeContext node, Tensor scores) => node.Text("post_transform", "NONE") switch
    {
        "NONE" => scores,
        _ when scores.Shape[1] == 1 => throw new LoweringException("a 'post_transform' of a single score is not supported"),
        "LOGISTIC" => scores.With(node.Builder.Activate(scores.Values, Activation.Sigmoid)),
        "SOFTMAX" when scores is { Shape: var shape, IsConstant: false } && shape[0] == 1 => scores with { IsSoftmax = true },
        "SOFTMAX" => scores.With(node.Builder.Softmax(scores.Values, Groups.Along(scores, 1))),
        var other => throw new LoweringException($"its 'post_transform' {InputFile.Quote(other)} is not supported"),
    };
}
