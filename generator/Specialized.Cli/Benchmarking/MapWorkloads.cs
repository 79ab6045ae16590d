using System.Numerics;
using System.Runtime.CompilerServices;
using Specialized.Kernels;

namespace Specialized.Cli.Benchmarking;

/// <summary>
/// The kernels of the linear maps. A call runs one kernel of every map in turn, so the caches see what they see in a
/// real pass.
/// </summary>
internal sealed class MapWorkloads(Subject subject, string engine, string part, MapWorkloads.Map[] maps)
{
    // Sets of live neurons that a listed kernel takes in turn, so that the branch predictor cannot learn one.
    private const int ListsInTurn = 32;

    private delegate void Kernel<T>(MapKernels kernels, ReadOnlySpan<T> source, Span<T> result);

    private delegate void ListedKernel<T>(MapKernels kernels, Span<T> source, int[] sources, Span<T> result, int[] targets);

    private int Widest => maps.Max(map => Math.Max(map.Matrix.Rows, map.Matrix.Columns));

    public static IEnumerable<Workload> Of(Subject subject, string engine, Network network, bool byLayer)
    {
        Map[] maps =
        [
            .. from layer in subject.Graph.Layers.Index()
               from term in layer.Item.Terms.Index()
               let name = $"{layer.Index}.{term.Index} {term.Item.Map.GetType().Name}"
               select new Map(name, term.Item.Map, network.Kernels.Map(layer.Index, term.Index)),
        ];
        return byLayer
            ? maps.SelectMany(map => new MapWorkloads(subject, engine, map.Name, [map]).All())
            : new MapWorkloads(subject, engine, "", maps).All();
    }

    private static AlignedArray<T> Numbers<T>(int count)
        where T : unmanaged, INumberBase<T>
    {
        var numbers = new AlignedArray<T>(count);
        var random = new Random(2);
        foreach (ref var number in numbers.Span)
        {
            number = T.CreateChecked(random.NextDouble());
        }

        return numbers;
    }

    private IEnumerable<Workload> All()
    {
        var spare = new double[Widest];
        return
        [
            Whole<double>("point", 1, false, (kernels, source, result) => kernels.Apply(source, result, add: false)),
            Whole<double>("gradient", 1, true, (kernels, source, result) => kernels.ApplyTransposed(source, result, add: false)),
            Whole<double>(
                "interval", 1, false,
                (kernels, source, result) => kernels.ApplyInterval(source, source, result, spare.AsSpan(0, result.Length), add: false),
                2),
            Whole<double>("symbolic-f64", Blocks.DoubleLanes, false,
                (kernels, source, result) => kernels.Forward(source, result, add: false)),
            Whole<float>("symbolic-f32", Blocks.FloatLanes, false,
                (kernels, source, result) => kernels.Forward(source, result, add: false)),
            Whole<double>("magnitude-f64", Blocks.DoubleLanes, false,
                (kernels, source, result) => kernels.ForwardMagnitude(source, result, add: false)),
            Whole<double>("backward-f64", Blocks.DoubleLanes, true,
                (kernels, source, result) => kernels.Backward(source, result, add: false)),
            Whole<float>("backward-f32", Blocks.FloatLanes, true,
                (kernels, source, result) => kernels.Backward(source, result, add: false)),
            Listed<double>("listed-f64", (kernels, source, sources, result, targets) =>
                kernels.Backward(source, sources, result, targets, add: false)),
            Listed<float>("listed-f32", (kernels, source, sources, result, targets) =>
                kernels.Backward(source, sources, result, targets, add: false)),
            new(subject, "encoding", engine, Encode) { Part = part },
        ];
    }

    private Workload Whole<T>(string name, int lanes, bool transposed, Kernel<T> kernel, int products = 1)
        where T : unmanaged, INumberBase<T>
    {
        var multiplyAdds = maps.Sum(map => Subject.UsefulMultiplyAdds(map.Matrix)) * (double)products;
        var work = multiplyAdds * lanes * Blocks.DoubleLanes / Blocks.Lanes<T>();
        return new(subject, name, engine, Prepare) { Part = part, Work = work };

        Action Prepare()
        {
            var (source, result) = (Numbers<T>(Widest * lanes), Numbers<T>(Widest * lanes));
            return () =>
            {
                foreach (var map in maps)
                {
                    var (sources, targets) = transposed ? (map.Matrix.Rows, map.Matrix.Columns) : (map.Matrix.Columns, map.Matrix.Rows);
                    kernel(map.Kernels, source.Span[..(sources * lanes)], result.Span[..(targets * lanes)]);
                }
            };
        }
    }

    /// <summary>Backward with half of the neurons live on each side, at random: a quarter of the products, on average.</summary>
    private Workload Listed<T>(string name, ListedKernel<T> kernel)
        where T : unmanaged, INumberBase<T>
    {
        var work = maps.Sum(map => Subject.UsefulMultiplyAdds(map.Matrix)) * Blocks.DoubleLanes / 4.0;
        return new(subject, name, engine, Prepare) { Part = part, Work = work };

        Action Prepare()
        {
            var lanes = Blocks.Lanes<T>();
            var random = new Random(3);
            var turn = 0;
            var (source, result) = (Numbers<T>(Widest * lanes), Numbers<T>(Widest * lanes));
            int[] Half(int neurons) => [.. Enumerable.Range(0, neurons).Where(_ => random.Next(2) == 0)];
            var calls = Enumerable.Range(0, ListsInTurn)
                .Select(_ => Array.ConvertAll(maps, map => (map, Half(map.Matrix.Rows), Half(map.Matrix.Columns))))
                .ToArray();
            return () =>
            {
                foreach (var (map, sources, targets) in calls[turn = (turn + 1) % ListsInTurn])
                {
                    var blocks = source.Span[..(map.Matrix.Rows * lanes)];
                    kernel(map.Kernels, blocks, sources, result.Span[..(map.Matrix.Columns * lanes)], targets);
                }
            };
        }
    }

    private Action Encode()
    {
        var writer = new RowBuffer(Widest);
        return () =>
        {
            foreach (var map in maps)
            {
                for (var row = 0; row < map.Matrix.Rows; row++)
                {
                    map.Kernels.WriteRow(row, writer);
                }
            }
        };
    }

    internal sealed record Map(string Name, LinearMap Matrix, MapKernels Kernels);

    /// <summary>Stands in for a solver, whose own cost would hide the kernel's.</summary>
    private sealed class RowBuffer(int columns) : IRowWriter
    {
        private readonly double[] _row = new double[columns];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(int firstColumn, ReadOnlySpan<double> weights)
        {
            for (var index = 0; index < weights.Length; index++)
            {
                _row[firstColumn + index] = weights[index];
            }
        }
    }
}
