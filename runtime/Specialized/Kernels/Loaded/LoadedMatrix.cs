using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>A matrix that multiplies with <see cref="TensorPrimitives"/>, knowing nothing of its shape in advance.</summary>
internal abstract class LoadedMatrix<T>
    where T : unmanaged, INumberBase<T>
{
    public static LoadedMatrix<T> Create(LinearMap map, bool transposed = false, bool magnitudes = false)
    {
        T Convert(double weight) => T.CreateTruncating(magnitudes ? Math.Abs(weight) : weight);

        if (map is not DenseMap dense)
        {
            var sparse = transposed ? map.NonZeros.Transposed() : map.NonZeros;
            return new Sparse(sparse.RowStarts, sparse.ColumnIndices, Array.ConvertAll(sparse.Weights, Convert));
        }

        var weights = new T[dense.Weights.Length];
        for (var entry = 0; entry < weights.Length; entry++)
        {
            weights[transposed ? entry % map.Columns * map.Rows + entry / map.Columns : entry] = Convert(dense.Weights[entry]);
        }

        return new Dense(transposed ? map.Rows : map.Columns, weights);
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

        AddProduct(blocks, result);
    }

    protected abstract T Dot(int row, ReadOnlySpan<T> point);

    protected abstract void AddProduct(ReadOnlySpan<T> blocks, Span<T> result);

    private sealed class Dense(int columns, T[] weights) : LoadedMatrix<T>
    {
        private const int Chunk = 1024;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override T Dot(int row, ReadOnlySpan<T> point) => TensorPrimitives.Dot<T>(weights.AsSpan(row * columns, columns), point);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void AddProduct(ReadOnlySpan<T> blocks, Span<T> result)
        {
            var lanes = Blocks.Lanes<T>();
            Span<T> buffer = stackalloc T[Math.Min(columns, Chunk)];
            for (var lane = 0; lane < lanes; lane++)
            {
                for (var first = 0; first < columns; first += Chunk)
                {
                    var point = buffer[..Math.Min(Chunk, columns - first)];
                    for (var column = 0; column < point.Length; column++)
                    {
                        point[column] = blocks[(first + column) * lanes + lane];
                    }

                    for (var row = 0; row * lanes < result.Length; row++)
                    {
                        result[row * lanes + lane] += TensorPrimitives.Dot<T>(weights.AsSpan(row * columns + first, point.Length), point);
                    }
                }
            }
        }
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
        protected override void AddProduct(ReadOnlySpan<T> blocks, Span<T> result)
        {
            var lanes = Blocks.Lanes<T>();
            for (var row = 0; row * lanes < result.Length; row++)
            {
                var sum = result.Slice(row * lanes, lanes);
                for (var entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
                {
                    TensorPrimitives.MultiplyAdd(blocks.Slice(columns[entry] * lanes, lanes), weights[entry], sum, sum);
                }
            }
        }
    }
}
