using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Einsum, as diagonals, sums and matrix products, taken from left to right.</summary>
internal static class Einsum
{
    private const string Ellipsis = "...";

    // An ellipsis stands for axes that are labelled down from this, which sorts before the letters.
    private const char LastUnnamed = '@';

    public static Tensor Lower(NodeContext node)
    {
        var equation = node.Text("equation", "").Replace(" ", "");
        var sides = equation.Split(["->"], StringSplitOptions.None);
        var terms = sides[0].Split(',');
        Require(
            sides.Length <= 2 && terms.Length == node.InputCount,
            $"its equation {InputFile.Quote(equation)} does not fit its inputs");
        Operand[] operands =
            [.. terms.Select((term, index) => new Operand(node.Input(index), Labels(term, node.Input(index).Rank)))];
        Require(operands.All(operand => operand.Tensor.Size > 0), "an input is empty");

        var all = string.Concat(operands.Select(operand => operand.Labels));
        var unnamed = Text(all.Where(label => label <= LastUnnamed).Distinct().OrderBy(label => label));
        var single = all.Where(label => label > LastUnnamed && all.IndexOf(label) == all.LastIndexOf(label));
        var output = sides.Length == 2 ? sides[1].Replace(Ellipsis, unnamed) : unnamed + Text(single.OrderBy(label => label));
        Require(
            output.Intersect(all).Count() == output.Length, "its output repeats a label, or has one that no input has");

        var result = operands[0];
        for (var next = 1; next < operands.Length; next++)
        {
            var needed = output + string.Concat(operands.Skip(next + 1).Select(operand => operand.Labels));
            result = Contract(node, result, operands[next], needed);
        }

        return Arrange(node.Builder, result, output).Tensor;
    }

    private static string Text(IEnumerable<char> labels) => new([.. labels]);

    private static string Labels(string term, int rank)
    {
        var parts = term.Split([Ellipsis], StringSplitOptions.None);
        var named = string.Concat(parts);
        var fits = named.All(label => label is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z'))
            && (parts.Length == 1 ? named.Length == rank : parts.Length == 2 && named.Length <= rank);
        Require(fits, $"the term {InputFile.Quote(term)} of its equation does not fit a tensor with {rank} axes");
        var count = rank - named.Length;
        return term.Replace(
            Ellipsis, Text(Enumerable.Range(LastUnnamed - count + 1, count).Select(code => (char)code)));
    }

    // [batch…, rows, inner] · [batch…, inner, columns]
    private static Operand Contract(NodeContext node, Operand a, Operand b, string needed)
    {
        var shared = Text(a.Labels.Intersect(b.Labels));
        var inner = Text(shared.Except(needed).Where(label => a.Extent(label) == b.Extent(label)));
        var batch = Text(shared.Except(inner));
        var rows = Text(a.Labels.Intersect(needed).Except(shared));
        var columns = Text(b.Labels.Intersect(needed).Except(shared));
        Tensor Stack(Operand x, string down, string across) => Arrange(node.Builder, x, batch + down + across).Tensor
            .Reshaped([.. x.Extents(batch), Shapes.Size(x.Extents(down)), Shapes.Size(x.Extents(across))]);

        var product = MatrixProducts.Product(node, Stack(a, rows, inner), Stack(b, inner, columns));
        int[] shape = [.. product.Shape.Before(batch.Length), .. a.Extents(rows), .. b.Extents(columns)];
        return new Operand(product.Reshaped(shape), batch + rows + columns);
    }

    /// <summary>
    /// Takes the diagonal of a repeated label, sums over the labels that are not kept, and orders the rest.
    /// </summary>
    private static Operand Arrange(GraphBuilder builder, Operand x, string kept)
    {
        var labels = kept + Text(x.Labels.Except(kept));
        var strides = Shapes.Strides(x.Tensor.Shape);
        int[] steps = [.. labels.Select(label => strides.Where((_, axis) => x.Labels[axis] == label).Sum())];
        var shape = x.Extents(labels);
        Require(x.Extents(x.Labels).SequenceEqual(x.Tensor.Shape), "a repeated label has two extents");
        var ordered = x.Tensor.Pick(builder, shape, Shapes.Picks(shape, (axis, position) => position * steps[axis]));
        if (labels == kept)
        {
            return new Operand(ordered, kept);
        }

        var sums = Groups.From(ordered, kept.Length).Sums(builder, ordered.Values);
        return new Operand(new Tensor(x.Extents(kept), sums, ordered.Type), kept);
    }

    /// <summary>A tensor with a label for each axis.</summary>
    private sealed record Operand(Tensor Tensor, string Labels)
    {
        public int Extent(char label) => Tensor.Shape[Labels.IndexOf(label)];

        public int[] Extents(string labels) => [.. labels.Select(Extent)];
    }
}
