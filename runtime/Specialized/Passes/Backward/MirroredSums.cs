namespace Specialized.Passes;

/// <summary>Pairs of sums that are each other's negation, as a softmax's zⱼ − zᵢ and zᵢ − zⱼ are. One bound on each serves both.</summary>
internal static class MirroredSums
{
    private const int FewestSums = 256;

    /// <summary>Each sum's mirror image; null unless the layer is large, and all its sums are such pairs of differences.</summary>
    public static int[]? Of(Layer layer)
    {
        if (layer is not { SumCount: >= FewestSums, Activation.IsPiecewiseLinear: false, Terms: [{ Map: SparseMap map }] })
        {
            return null;
        }

        var sums = new Dictionary<Difference, int>();
        for (var sum = 0; sum < map.Rows; sum++)
        {
            if (map.RowLength(sum) != 2 || !sums.TryAdd(Read(sum, sign: 1), sum))
            {
                return null;
            }
        }

        int[] mirrors = [.. Enumerable.Range(0, map.Rows).Select(sum => sums.GetValueOrDefault(Read(sum, sign: -1), -1))];
        return mirrors.Contains(-1) ? null : mirrors;

        Difference Read(int sum, int sign)
        {
            var start = map.RowStarts[sum];
            var (first, second) = map.ColumnIndices[start] < map.ColumnIndices[start + 1] ? (start, start + 1) : (start + 1, start);
            return new Difference(
                (map.ColumnIndices[first], sign * map.Weights[first]),
                (map.ColumnIndices[second], sign * map.Weights[second]),
                sign * layer.Bias[sum]);
        }
    }

    private readonly record struct Difference((int Column, double Weight) First, (int Column, double Weight) Second, double Bias);
}
