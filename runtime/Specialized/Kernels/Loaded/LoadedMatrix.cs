using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>A matrix that multiplies by plain loops, knowing nothing of its shape in advance.</summary>
internal abstract class LoadedMatrix<T>
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LoadedMatrix<T> Create(LinearMap map, bool transposed = false, bool magnitudes = false)
    {
        if (map is ConvolutionMap convolution && LoadedConvolution.Takes(map))
        {
            return new Convolution(convolution, transposed, magnitudes);
        }

        var sparse = map is DenseMap ? null : transposed ? map.NonZeros.Transposed() : map.NonZeros;
        var given = (sparse ?? map).Weights;
        var weights = new T[given.Length];
        var (runs, length) = sparse is null && transposed ? (map.Rows, map.Columns) : (1, given.Length);
        for (var run = 0; run < runs; run++)
        {
            for (var entry = 0; entry < length; entry++)
            {
                var weight = given[run * length + entry];
                weights[entry * runs + run] = T.CreateTruncating(magnitudes ? Math.Abs(weight) : weight);
            }
        }

        return sparse is null ? new Dense(map, transposed ? map.Rows : map.Columns, weights) : new Sparse(sparse, weights);
    }

    public abstract void Multiply(ReadOnlySpan<T> point, Span<T> result, bool add);

    public abstract void MultiplyBlocks(ReadOnlySpan<T> blocks, Span<T> result, bool add);

    /// <summary>The same, where only some blocks count and only some are wanted.</summary>
    public abstract void MultiplyBlocks(Span<T> blocks, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add);

    private sealed class Convolution(ConvolutionMap map, bool transposed, bool magnitudes) : LoadedMatrix<T>
    {
        private readonly LoadedConvolution _product = LoadedConvolution.Of(map, transposed);

        private ref T Weights => ref magnitudes ? ref _product.ForBlocks.MagnitudesAs<T>() : ref _product.ForBlocks.As<T>();

        public override void Multiply(ReadOnlySpan<T> point, Span<T> result, bool add)
        {
            (add ? [] : result).Clear();
            _product.AddPoint(ref Weights, ref MemoryMarshal.GetReference(point), ref result[0]);
        }

        public override void MultiplyBlocks(ReadOnlySpan<T> blocks, Span<T> result, bool add) =>
            _product.Multiply(ref Weights, ref MemoryMarshal.GetReference(blocks), ref result[0], add);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void MultiplyBlocks(Span<T> blocks, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add)
        {
            var listing = new Listing<T>(ref Weights, blocks, sources, result, targets, add);
            if (!_product.TryListed(ref listing))
            {
                MultiplyBlocks(Blocks.ClearExcept(blocks, sources), result, add);
            }
        }
    }

    private abstract class ByRows(LinearMap map) : LoadedMatrix<T>
    {
        private readonly int _longestSide = Math.Max(map.Rows, map.Columns);

        private int[] Numbers => field ??= [.. Enumerable.Range(0, _longestSide)];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Multiply(ReadOnlySpan<T> point, Span<T> result, bool add)
        {
            for (var row = 0; row < result.Length; row++)
            {
                result[row] = add ? result[row] + Dot(row, point) : Dot(row, point);
            }
        }

        public override void MultiplyBlocks(ReadOnlySpan<T> blocks, Span<T> result, bool add)
        {
            var sources = MemoryMarshal.Cast<T, Block<T>>(blocks);
            var targets = Block<T>.Of(result);
            Multiply(sources, Numbers.AsSpan(0, sources.Length), targets, Numbers.AsSpan(0, targets.Length), add);
        }

        public override void MultiplyBlocks(
            Span<T> blocks, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add) =>
            Multiply(Block<T>.Of(blocks), sources, Block<T>.Of(result), targets, add);

        protected abstract T Dot(int row, ReadOnlySpan<T> point);

        protected abstract void Multiply(
            ReadOnlySpan<Block<T>> blocks, ReadOnlySpan<int> sources, Span<Block<T>> result, ReadOnlySpan<int> targets, bool add);
    }

    private sealed class Dense(LinearMap map, int columns, T[] weights) : ByRows(map)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override T Dot(int row, ReadOnlySpan<T> point) => TensorPrimitives.Dot<T>(Row(row), point);

        /// <summary>Four rows at a time, so that their multiply-adds overlap. The last row stands in for any that are missing.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Multiply(
            ReadOnlySpan<Block<T>> blocks, ReadOnlySpan<int> sources, Span<Block<T>> result, ReadOnlySpan<int> targets, bool add)
        {
            var last = targets.Length - 1;
            for (var next = 0; next <= last; next += 4)
            {
                var (first, second) = (targets[next], targets[Math.Min(next + 1, last)]);
                var (third, fourth) = (targets[Math.Min(next + 2, last)], targets[Math.Min(next + 3, last)]);
                ReadOnlySpan<T> a = Row(first), b = Row(second), c = Row(third), d = Row(fourth);
                Block<T> sumA = add ? result[first] : default, sumB = add ? result[second] : default;
                Block<T> sumC = add ? result[third] : default, sumD = add ? result[fourth] : default;
                foreach (var column in sources)
                {
                    var block = blocks[column];
                    sumA = Block<T>.MultiplyAdd(block, a[column], sumA);
                    sumB = Block<T>.MultiplyAdd(block, b[column], sumB);
                    sumC = Block<T>.MultiplyAdd(block, c[column], sumC);
                    sumD = Block<T>.MultiplyAdd(block, d[column], sumD);
                }

                (result[first], result[second], result[third], result[fourth]) = (sumA, sumB, sumC, sumD);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ReadOnlySpan<T> Row(int row) => weights.AsSpan(row * columns, columns);
    }

    private sealed class Sparse(SparseMap map, T[] weights) : ByRows(map)
    {
        private readonly int[] _rowStarts = map.RowStarts;
        private readonly int[] _columns = map.ColumnIndices;

        public override void MultiplyBlocks(
            Span<T> blocks, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add) =>
            base.MultiplyBlocks(Blocks.ClearExcept(blocks, sources), sources, result, targets, add);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override T Dot(int row, ReadOnlySpan<T> point)
        {
            var sum = T.Zero;
            for (var entry = _rowStarts[row]; entry < _rowStarts[row + 1]; entry++)
            {
                sum += weights[entry] * point[_columns[entry]];
            }

            return sum;
        }

        /// <summary>It reads every block, so those that are not listed must be zero.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Multiply(
            ReadOnlySpan<Block<T>> blocks, ReadOnlySpan<int> sources, Span<Block<T>> result, ReadOnlySpan<int> targets, bool add)
        {
            var (rowStarts, columns) = (_rowStarts, _columns);
            foreach (var row in targets)
            {
                var sum = add ? result[row] : default;
                for (var entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
                {
                    sum = Block<T>.MultiplyAdd(blocks[columns[entry]], weights[entry], sum);
                }

                result[row] = sum;
            }
        }
    }
}
