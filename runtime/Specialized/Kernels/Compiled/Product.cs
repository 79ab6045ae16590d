using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// Multiplication by one matrix M, which is a layer's map or its transpose. Generated code supplies the loops for M's
/// shape, and this class the weights in the order that those loops read them. The terms are those of
/// <see cref="MapKernels"/>.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class Product
{
    private protected Product()
    {
    }

    /// <summary>The rows of M.</summary>
    protected internal int Rows { get; private set; }

    internal int Columns { get; private set; }

    internal PackedWeights ForBlocks { get; private set; } = null!;

    internal PackedWeights ForPoints { get; private set; } = null!;

    /// <summary>The weights that <see cref="Point"/> reads, as floats or doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T PointWeights<T>() => ref ForPoints.As<T>();

    /// <summary>result = start + M·source, for one point. The start may be the result itself.</summary>
    public abstract void Point(ref double weights, ref double source, ref double start, ref double result);

    /// <summary>result = M·source, for blocks.</summary>
    public abstract void Block(ref double weights, ref double source, ref double result, bool add);

    /// <summary>result = M·source, for blocks.</summary>
    public abstract void Block(ref float weights, ref float source, ref float result, bool add);

    /// <summary>resultCentre = startCentre + M·centre and resultRadius = startRadius + |M|·radius.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Interval(
        ref double centre, ref double radius,
        ref double startCentre, ref double startRadius,
        ref double resultCentre, ref double resultRadius)
    {
        Point(ref ForPoints.As<double>(), ref centre, ref startCentre, ref resultCentre);
        Point(ref ForPoints.Magnitudes, ref radius, ref startRadius, ref resultRadius);
    }

    /// <summary>result = M·source, for the blocks of listed neurons.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Listed(ref Listing<double> listing)
    {
        Blocks.ClearExcept(MemoryMarshal.CreateSpan(ref listing.Source, Columns * Blocks.DoubleLanes), listing.Sources);
        Block(ref listing.Weights, ref listing.Source, ref listing.Result, listing.Add);
    }

    /// <summary>result = M·source, for the blocks of listed neurons.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Listed(ref Listing<float> listing)
    {
        Blocks.ClearExcept(MemoryMarshal.CreateSpan(ref listing.Source, Columns * Blocks.FloatLanes), listing.Sources);
        Block(ref listing.Weights, ref listing.Source, ref listing.Result, listing.Add);
    }

    /// <summary>
    /// Gives the non-zeros of one row to a linear program, from the map's weights as it holds them.
    /// A transpose has no need to.
    /// </summary>
    public virtual void Row(ReadOnlySpan<double> weights, int row, IRowWriter writer) =>
        throw new NotSupportedException("Only a layer's own map has rows.");

    /// <summary>Makes M the <paramref name="map"/>, or its transpose when the map's own product is given.</summary>
    internal void Bind(LinearMap map, Product? transposeOf)
    {
        (Rows, Columns) = transposeOf is null ? (map.Rows, map.Columns) : (map.Columns, map.Rows);
        (ForBlocks, ForPoints) = Arrange(map, transposeOf);
    }

    /// <summary>Gives the writer each run of non-zeros among the weights of neighbouring columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal static void AddNonZeros(IRowWriter writer, int firstColumn, ReadOnlySpan<double> weights)
    {
        for (int start = 0, end; start < weights.Length; start = end + 1)
        {
            end = start;
            while (end + Vector<double>.Count <= weights.Length
                && !Vector.EqualsAny(new(weights[end..]), Vector<double>.Zero))
            {
                end += Vector<double>.Count;
            }

            while (end < weights.Length && weights[end] != 0)
            {
                end++;
            }

            if (end > start)
            {
                writer.Add(firstColumn + start, weights[start..end]);
            }
        }
    }

    private protected abstract (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf);
}
