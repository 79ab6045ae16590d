namespace Specialized.Formats;

/// <summary>An ONNX tensor while its graph is lowered: a constant, or a pending affine function of the layers so far.</summary>
internal sealed record Tensor(int[] Shape, Affine Values, ElementType Type)
{
    /// <summary>
    /// Element i is Values[Order[i]]; null where they are in order. A transposition waits here, through activations and scales,
    /// until it cancels or folds into a dense map, so that convolutions in channels-last models stay convolutions.
    /// </summary>
    public int[]? Order { get; init; }

    /// <summary>The values are the logits of a softmax over all of them, which becomes layers only if a node reads it.</summary>
    public bool IsSoftmax { get; init; }

    /// <summary>The argument of the ReLU that made this tensor, where only one node reads the result.</summary>
    public Tensor? BeforeRelu { get; init; }

    /// <summary>The tensor that this one surrounds with zeros, which a convolution can do by itself.</summary>
    public ZeroPadding? Padding { get; init; }

    /// <summary>
    /// For each element in row-major order, whether it is −∞, a padding or a mask, whatever its value here. Null where
    /// none is.
    /// </summary>
    public bool[]? MinusInfinities { get; init; }

    /// <summary>A narrower type that holds these values exactly, because they were cast from it.</summary>
    public ElementType? WidenedFrom { get; init; }

    /// <summary>Where the elements are indices that the input chooses: for each in turn, 1 at that index and 0 at the others.</summary>
    public Affine? Choices { get; init; }

    public int Size => Values.Size;

    public int Rank => Shape.Length;

    public bool IsConstant => Values.IsConstant;

    public bool IsLoneInfinity => Size == 1 && !Rounded.IsFinite(Values.Bias[0]);

    /// <summary>Saturates, since exporters write "to the end" as the greatest 64-bit integer.</summary>
    public static int ToInteger(double value) => value == Math.Floor(value)
        ? (int)Math.Max(-int.MaxValue, Math.Min(int.MaxValue, value))
        : throw new LoweringException("an index or an extent is not a whole number");

    /// <summary>Other values in the same shape and order.</summary>
    public Tensor With(Affine values) => new(Shape, values, Type) { Order = Order };

    /// <summary>The same tensor, with a pending softmax written as layers.</summary>
    public Tensor Explicit(GraphBuilder builder) =>
        IsSoftmax ? With(Values.Probabilities ??= builder.Softmax(Values, Groups.Consecutive(1, Size))) : this;

    public Tensor Reshaped(int[] shape) => Shapes.Size(shape) == Size
        ? this with { Shape = shape, BeforeRelu = null, Padding = null }
        : throw new LoweringException($"the shape {Shapes.Text(Shape)} cannot become {Shapes.Text(shape)}");

    /// <summary>The place in <see cref="Values"/> of an element; a negative index stays as it is.</summary>
    public int PlaceOf(int element) => Order is null || element < 0 ? element : Order[element];

    /// <summary>The elements in row-major order.</summary>
    public Affine Flat(GraphBuilder builder) => Order is null ? Values : builder.Select(Values, Order);

    /// <summary>The tensor whose element i is this one's element picks[i], or zero where that is negative.</summary>
    public Tensor Pick(GraphBuilder builder, int[] shape, int[] picks)
    {
        Shapes.Size(shape, IsConstant ? Limits.Weights : Limits.Neurons);
        builder.Spend(picks.Length);
        var places = Order is null ? picks : Array.ConvertAll(picks, PlaceOf);
        var picked = places.SequenceEqual(MapAlgebra.Indices(Size)) ? new Tensor(shape, Values, Type)
            : !IsConstant && IsPermutation(places) ? new Tensor(shape, Values, Type) { Order = places }
            : new Tensor(shape, builder.Select(Values, places), Type);
        return MinusInfinities is not { } padding ? picked
            : picked with { MinusInfinities = Array.ConvertAll(picks, pick => pick >= 0 && padding[pick]) };
    }

    /// <summary>The same tensor, with −∞ at just these elements.</summary>
    public Tensor WithMinusInfinities(Func<int, bool> isAt)
    {
        var marks = Array.ConvertAll(MapAlgebra.Indices(Size), element => isAt(element));
        return this with { MinusInfinities = marks.Contains(true) ? marks : null };
    }

    /// <summary>One position along the first axis.</summary>
    public Tensor Row(GraphBuilder builder, int position) =>
        Pick(builder, Shape.From(1), MapAlgebra.Indices(Size / Shape[0], position * (Size / Shape[0])));

    public Tensor BroadcastTo(GraphBuilder builder, int[] shape) =>
        Shape.SequenceEqual(shape) ? this : Pick(builder, shape, Shapes.BroadcastPicks(Shape, shape));

    public Tensor Transposed(GraphBuilder builder, int[] axes)
    {
        var (shape, strides) = (Array.ConvertAll(axes, axis => Shape[axis]), Shapes.Strides(Shape));
        return Pick(builder, shape, Shapes.Picks(shape, (axis, position) => position * strides[axes[axis]]));
    }

    /// <summary>The elements of a tensor of the same shape, arranged as this one's <see cref="Values"/> are.</summary>
    public Affine Align(GraphBuilder builder, Tensor other)
    {
        if (Order is null)
        {
            return other.Flat(builder);
        }

        var picks = new int[Size];
        for (var element = 0; element < picks.Length; element++)
        {
            picks[Order[element]] = other.PlaceOf(element);
        }

        return builder.Select(other.Values, picks);
    }

    private bool IsPermutation(int[] places)
    {
        if (places.Length != Size)
        {
            return false;
        }

        var isSeen = new bool[Size];
        foreach (var place in places)
        {
            if (place < 0 || isSeen[place])
            {
                return false;
            }

            isSeen[place] = true;
        }

        return true;
    }
}

/// <summary>How many zeros come before and after <paramref name="Inner"/> on each axis.</summary>
internal sealed record ZeroPadding(Tensor Inner, int[] Before, int[] After);
