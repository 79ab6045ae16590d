using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>The Attention operator: softmax(scale·Q·Kᵀ + mask)·V, for each head.</summary>
internal static class Attention
{
    public static Tensor Lower(NodeContext node)
    {
        var builder = node.Builder;
        Require(!node.Has(4) && !node.Has(5) && !node.Has(6), "a cache of keys and values is not supported");
        var queries = Heads(node, 0, "q_num_heads");
        var heads = queries.Shape[1];
        var keys = Repeated(builder, Heads(node, 1, "kv_num_heads"), heads);
        var values = Repeated(builder, Heads(node, 2, "kv_num_heads"), heads);

        var scale = node.Attribute("scale") is null
            ? 1 / new Rounded(queries.Shape[3]).SquareRoot()
            : node.Real("scale", 1);
        var scores = MatrixProducts.Product(node, queries, keys, transposeRight: true);
        scores = Masked(node, scores.With(Capped(node, builder.Scale(scores.Values, _ => scale))));
        var result =
            MatrixProducts.Product(node, Activations.Softmax(builder, scores, Groups.Along(scores, 3)), values);
        return node.Input(0).Rank == 4
            ? result
            : result.Transposed(builder, [0, 2, 1, 3]).Reshaped(
                [result.Shape[0], result.Shape[2], heads * result.Shape[3]]);
    }

    // [batch, head, position, feature]
    private static Tensor Heads(NodeContext node, int input, string attribute)
    {
        var x = node.Input(input);
        Require(
            x.Rank is 3 or 4 && x.Size > 0, $"its input {input + 1} must have three or four axes, and not be empty");
        if (x.Rank == 4)
        {
            return x;
        }

        var heads = node.Integer(attribute, 0);
        Require(
            heads > 0 && x.Shape[2] % heads == 0, $"its '{attribute}' does not fit the shape {Shapes.Text(x.Shape)}");
        return x.Reshaped([x.Shape[0], x.Shape[1], heads, x.Shape[2] / heads]).Transposed(node.Builder, [0, 2, 1, 3]);
    }

    // Neighbouring heads of queries may share one of keys and values.
    private static Tensor Repeated(GraphBuilder builder, Tensor x, int heads)
    {
        var own = x.Shape[1];
        Require(heads % own == 0, $"{heads} heads of queries cannot share {own} of keys and values");
        return x.With(builder.Plain(x.Values))
            .Reshaped([x.Shape[0], own, 1, .. x.Shape.From(2)])
            .BroadcastTo(builder, [x.Shape[0], own, heads / own, .. x.Shape.From(2)])
            .Reshaped([x.Shape[0], heads, .. x.Shape.From(2)]);
    }

    // cap·tanh(z / cap)
    private static Affine Capped(NodeContext node, Affine scores)
    {
        var builder = node.Builder;
        var cap = node.Real("softcap", 0);
        Require(
            cap == 0 || (cap > 0 && !node.Has(3) && node.Integer("is_causal", 0) == 0),
            "its 'softcap' must be positive, and have no mask");
        return cap == 0
            ? scores
            : builder.Scale(
                builder.Activate(builder.Scale(scores, _ => new Rounded(1) / cap), Activation.Tanh), _ => cap);
    }

    private static Tensor Masked(NodeContext node, Tensor scores)
    {
        double[]? allowed = null;
        if (node.Has(3))
        {
            var mask = node.Padded(3);
            Require(
                mask.Rank > 0 && mask.Shape[mask.Rank - 1] == scores.Shape[3],
                "its mask must have a column for each key");
            if (mask.Type == ElementType.Bool)
            {
                allowed = node.Constant(3).BroadcastTo(node.Builder, scores.Shape).Values.Bias;
            }
            else
            {
                scores = Elementwise.Add(node, scores, mask.BroadcastTo(node.Builder, scores.Shape));
            }
        }

        var isCausal = node.Integer("is_causal", 0) != 0;
        var (rows, columns) = (scores.Shape[2], scores.Shape[3]);
        return scores.WithMinusInfinities(element => scores.MinusInfinities?[element] == true
            || allowed?[element] == 0
            || (isCausal && element % columns > element / columns % rows));
    }
}
