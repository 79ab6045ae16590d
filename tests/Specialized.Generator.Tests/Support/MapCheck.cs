using System.Numerics;
using Specialized.Kernels;

namespace Specialized.Generator.Tests;

/// <summary>
/// Checks every kernel of one map against plain loops over its non-zeros, to within the rounding that the contract
/// allows.
/// </summary>
internal sealed class MapCheck(LinearMap map, MapKernels kernels, string label)
{
    // Spans start at an odd place between markers: a kernel may not assume alignment, nor read or write outside them.
    private const int Guard = 17;

    private readonly Random _random = new(map.Rows);
    private readonly SparseMap _forward = map.NonZeros;
    private readonly SparseMap _backward = map.NonZeros.Transposed();
    private readonly SparseMap _magnitudes =
        new(map.Columns, map.NonZeros.RowStarts, map.NonZeros.ColumnIndices, [.. map.NonZeros.Weights.Select(Math.Abs)]);

    private delegate void Whole<T>(ReadOnlySpan<T> source, Span<T> result, bool add);

    private delegate void Listed<T>(Span<T> source, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add);

    public static void EveryMap(Network network)
    {
        foreach (var (layer, definition) in network.Graph.Layers.Index())
        {
            foreach (var (term, (_, map)) in definition.Terms.Index())
            {
                new MapCheck(map, network.Kernels.Map(layer, term), $"{network.Name}, layer {layer}, term {term}").EveryKernel();
            }
        }
    }

    private void EveryKernel()
    {
        Check<double>("Apply", _forward, 1, kernels.Apply);
        Check<double>("ApplyTransposed", _backward, 1, kernels.ApplyTransposed);
        Check<double>("interval centre", _forward, 1, (centre, result, add) =>
            kernels.ApplyInterval(centre, new double[map.Columns], result, new double[map.Rows], add));
        Check<double>("interval radius", _magnitudes, 1, (radius, result, add) =>
            kernels.ApplyInterval(new double[map.Columns], radius, new double[map.Rows], result, add));
        CheckBlocks<double>("Forward", _forward, kernels.Forward, kernels.Forward);
        CheckBlocks<float>("Forward", _forward, kernels.Forward, kernels.Forward);
        CheckBlocks<double>("ForwardMagnitude", _magnitudes, kernels.ForwardMagnitude, kernels.ForwardMagnitude);
        Check<float>("ForwardMagnitude", _magnitudes, Blocks.FloatLanes, kernels.ForwardMagnitude);
        CheckBlocks<double>("Backward", _backward, kernels.Backward, kernels.Backward);
        CheckBlocks<float>("Backward", _backward, kernels.Backward, kernels.Backward);
        for (var row = 0; row < map.Rows; row += map.Cost > 100_000 ? 1 + _random.Next(map.Rows / 10) : 1)
        {
            var written = new RowRecorder();
            kernels.WriteRow(row, written);
            var entries = _forward.RowStarts[row].._forward.RowStarts[row + 1];
            Assert.Equal(_forward.ColumnIndices.Zip(_forward.Weights).Take(entries), written.Entries);
        }
    }

    private void Check<T>(string kernel, SparseMap matrix, int lanes, Whole<T> whole)
        where T : IFloatingPointIeee754<T>
    {
        foreach (var add in new[] { false, true })
        {
            Compare<T>(kernel, matrix, lanes, add, matrix.Columns, matrix.Rows, (source, _, result, _, _) => whole(source, result, add));
        }
    }

    private void CheckBlocks<T>(string kernel, SparseMap matrix, Whole<T> whole, Listed<T> listed)
        where T : IFloatingPointIeee754<T>
    {
        Check(kernel, matrix, Blocks.Lanes<T>(), whole);

        // Each short list of targets ends in other tiles.
        int[] counts = map.Cost > 100_000
            ? [3, matrix.Rows / 2, matrix.Rows - 1]
            : [.. Enumerable.Range(0, 15), matrix.Rows / 2, matrix.Rows];
        foreach (var targets in counts)
        {
            var sources = targets switch { 3 => 2, 6 => 0, 7 => matrix.Columns, _ => _random.Next(matrix.Columns + 1) };
            Compare($"listed {kernel}", matrix, Blocks.Lanes<T>(), add: _random.Next(2) == 0, sources, targets, listed);
        }

        // Few sources for many targets may take another arrangement of the weights.
        Compare($"listed {kernel}", matrix, Blocks.Lanes<T>(), add: true, matrix.Columns / 5, matrix.Rows - 1, listed);
    }

    private void Compare<T>(string kernel, SparseMap matrix, int lanes, bool add, int sourceCount, int targetCount, Listed<T> run)
        where T : IFloatingPointIeee754<T>
    {
        var (sources, targets) = (Choose(matrix.Columns, sourceCount), Choose(matrix.Rows, targetCount));
        var (source, x) = Fill<T>(matrix.Columns, lanes, sources);
        var (result, start) = Fill<T>(matrix.Rows, lanes, add ? targets : []);
        run(source.AsSpan(Guard..^Guard), sources, result.AsSpan(Guard..^Guard), targets, add);
        Assert.All(result[..Guard].Concat(result[^Guard..]), outside => Assert.Equal(Marker<T>(), outside));
        var unit = double.CreateChecked(T.BitIncrement(T.One) - T.One);
        foreach (var row in targets)
        {
            var (first, end) = (matrix.RowStarts[row], matrix.RowStarts[row + 1]);
            for (var lane = 0; lane < lanes; lane++)
            {
                var sum = start[row * lanes + lane];
                var size = Math.Abs(sum);
                for (var entry = first; entry < end; entry++)
                {
                    var product = matrix.Weights[entry] * x[matrix.ColumnIndices[entry] * lanes + lane];
                    (sum, size) = (sum + product, size + Math.Abs(product));
                }

                var actual = double.CreateChecked(result[Guard + row * lanes + lane]);
                if (!(Math.Abs(actual - sum) <= (end - first + 2) * unit * size + 1e-40))
                {
                    Assert.Fail($"{label}: {kernel} in {typeof(T).Name}, add {add}, row {row}, lane {lane} is {actual}, not {sum}.");
                }
            }
        }
    }

    private static T Marker<T>()
        where T : IFloatingPointIeee754<T> => T.PositiveInfinity;

    private int[] Choose(int neurons, int count)
    {
        var order = Enumerable.Range(0, neurons).ToArray();
        _random.Shuffle(order);
        return [.. order.Take(count).Order()];
    }

    /// <summary>
    /// The listed neurons get numbers, a third of them zero.
    /// The rest, which count as zero, get a marker that spoils any sum.
    /// </summary>
    private (T[] Guarded, double[] Meaning) Fill<T>(int neurons, int lanes, int[] listed)
        where T : IFloatingPointIeee754<T>
    {
        var (guarded, meaning) = (new T[neurons * lanes + 2 * Guard], new double[neurons * lanes]);
        Array.Fill(guarded, Marker<T>());
        foreach (var neuron in listed)
        {
            for (var at = neuron * lanes; at < (neuron + 1) * lanes; at++)
            {
                meaning[at] = _random.Next(3) == 0 ? 0 : 2 * _random.NextSingle() - 1;
                guarded[Guard + at] = T.CreateChecked(meaning[at]);
            }
        }

        return (guarded, meaning);
    }

    private sealed class RowRecorder : IRowWriter
    {
        public List<(int, double)> Entries { get; } = [];

        public void Add(int firstColumn, ReadOnlySpan<double> weights) =>
            Entries.AddRange(weights.ToArray().Select((weight, index) => (firstColumn + index, weight)));
    }
}
