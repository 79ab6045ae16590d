namespace Specialized.Kernels;

/// <summary>How a listed product reads its lists.</summary>
internal interface IListedLayout
{
    /// <summary>
    /// The numbers in the list for each source. The first is its neuron, and the last its place in a row of weights.
    /// </summary>
    static abstract int SourceLength { get; }

    /// <summary>The distance between the weights of neighbouring targets.</summary>
    int RowStride { get; }

    /// <summary>The distance between the results of neighbouring targets, in blocks.</summary>
    int TargetPitch { get; }

    /// <summary>The distance between the weights of neighbouring sources.</summary>
    int ColumnStride { get; }
}

/// <summary>A dense matrix, whose targets and sources are its rows and columns.</summary>
internal readonly record struct DenseLayout(int RowStride) : IListedLayout
{
    public static int SourceLength => 1;

    public int TargetPitch => 1;

    public int ColumnStride => 1;
}

/// <summary>A dense matrix that is stored column by column.</summary>
internal readonly record struct ColumnLayout(int ColumnStride) : IListedLayout
{
    public static int SourceLength => 1;

    public int RowStride => 1;

    public int TargetPitch => 1;
}

/// <summary>One pixel of a convolution, whose targets are channels.</summary>
internal readonly record struct PixelLayout(int RowStride, int TargetPitch) : IListedLayout
{
    public static int SourceLength => 2;

    public int ColumnStride => 1;
}
