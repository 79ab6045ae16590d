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

        return sparse is null ? new Dense(transposed ? map.Rows : map.Columns, weights) : new Sparse(sparse.RowStarts, sparse.ColumnIndices, weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<T> point, Span<T> result, bool add)
    {
        for (var row = 0; row < result.Length; row++)
        {
            result[row] = add ? result[row] + Dot(row, point) : Dot(row, point);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyBlocks(ReadOnlySpan<T> blocks, Span<T> result, bool add)
    {
        if (!add)
        {
            result.Clear();
        }

        AddProduct(MemoryMarshal.Cast<T, Block<T>>(blocks), Block<T>.Of(result));
    }

    protected abstract T Dot(int row, ReadOnlySpan<T> point);

    protected abstract void AddProduct(ReadOnlySpan<Block<T>> blocks, Span<Block<T>> result);

    private sealed class Dense(int columns, T[] weights) : LoadedMatrix<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override T Dot(int row, ReadOnlySpan<T> point) => TensorPrimitives.Dot<T>(Row(row), point);

        /// <summary>Four rows at a time, so that their multiply-adds overlap. The last row stands in for any that are missing.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void AddProduct(ReadOnlySpan<Block<T>> blocks, Span<Block<T>> result)
        {
            for (var row = 0; row < result.Length; row += 4)
            {
                var last = result.Length - 1;
                var (second, third, fourth) = (Math.Min(row + 1, last), Math.Min(row + 2, last), Math.Min(row + 3, last));
                ReadOnlySpan<T> a = Row(row), b = Row(second), c = Row(third), d = Row(fourth);
                Block<T> sumA = result[row], sumB = result[second], sumC = result[third], sumD = result[fourth];
                for (var column = 0; column < a.Length; column++)
                {
                    var block = blocks[column];
                    sumA = Block<T>.MultiplyAdd(block, a[column], sumA);
                    sumB = Block<T>.MultiplyAdd(block, b[column], sumB);
                    sumC = Block<T>.MultiplyAdd(block, c[column], sumC);
                    sumD = Block<T>.MultiplyAdd(block, d[column], sumD);
                }

                (result[row], result[second], result[third], result[fourth]) = (sumA, sumB, sumC, sumD);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ReadOnlySpan<T> Row(int row) => weights.AsSpan(row * columns, columns);
    }

    private sealed class Sparse(int[] rowStarts, int[] columns, T[] weights) : LoadedMatrix<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override T Dot(int row, ReadOnlySpan<T> point)
        {
            var sum = T.Zero;
            for (var entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
            {
                sum += weights[entry] * point[columns[entry]];
            }

            return sum;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void AddProduct(ReadOnlySpan<Block<T>> blocks, Span<Block<T>> result)
        {
            for (var row = 0; row < result.Length; row++)
            {
                var sum = result[row];
                for (var entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
                {
                    sum = Block<T>.MultiplyAdd(blocks[columns[entry]], weights[entry], sum);
                }

                result[row] = sum;
            }
        }
    }
}
