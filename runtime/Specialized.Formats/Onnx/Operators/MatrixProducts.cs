using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class MatrixProducts
{
    public static Tensor MatMul(NodeContext node) => Product(node, node.Input(0), node.Input(1), transposeRight: false);

    public static Tensor Gemm(NodeContext node)
    {
        var (a, b) = (node.Input(0), node.Input(1));

        // Old exporters leave the flattening to Gemm.
        a = a.Rank == 1 ? a.Reshaped([1, a.Size]) : a.Rank > 2 ? a.Reshaped([a.Shape[0], Shapes.Size(a.Shape.From(1))]) : a;
        Require(
            a.Rank == 2 && b.Rank == 2,
            $"it needs two matrices, not {Shapes.Text(a.Shape)} and {Shapes.Text(b.Shape)}");
        a = node.Integer("transA", 0) == 0 ? a : a.Transposed(node.Builder, [1, 0]);
        var product =
            Scaled(node, Product(node, a, b, transposeRight: node.Integer("transB", 0) != 0), node.Real("alpha", 1));
        return node.Has(2)
            ? Elementwise.Add(node, product, Scaled(node, node.Input(2), node.Real("beta", 1)).BroadcastTo(node.Builder, product.Shape))
            : product;
    }

    private static Tensor Scaled(NodeContext node, Tensor x, double factor) =>
        factor == 1 ? x : x.With(node.Builder.Scale(x.Values, _ => factor));

    public static Tensor Product(NodeContext node, Tensor left, Tensor right, bool transposeRight = false)
    {
        Require(left.Rank > 0 && right.Rank > 0 && left.Size > 0 && right.Size > 0, "a factor is a scalar or is empty");
        var a = Matrices.Of(left.Rank == 1 ? [1, left.Size] : left.Shape, isTransposed: false);
        var b = Matrices.Of(right.Rank == 1 ? [right.Size, 1] : right.Shape, transposeRight);
        Require(
            a.Columns == b.Rows,
            $"the shapes {Shapes.Text(left.Shape)} and {Shapes.Text(right.Shape)} cannot be multiplied");
        var batch = Shapes.Broadcast(a.Batch, b.Batch);
        int[] shape =
            [.. batch, .. left.Rank == 1 ? [] : new[] { a.Rows }, .. right.Rank == 1 ? [] : new[] { b.Columns }];
        var size = node.Reserve(shape);
        node.Builder.Spend((long)size * a.Columns);

        var (weights, x) = right.IsConstant ? (right.Values, left) : (left.Values, right);
        if (!weights.IsConstant || !weights.IsAccurate)
        {
            return new Tensor(shape, Bilinear(node.Builder, left, right, a, b, batch), left.Type);
        }

        var map = x.Size == a.Columns && weights.Size == (long)size * x.Size && Shapes.Size(batch) == 1
            ? Matrix(weights.Bias, size, x.Size, isTransposed: right.IsConstant && !transposeRight)
            : Blocks(a, b, batch, weights.Bias, weightsOnRight: right.IsConstant, x.Size);
        return node.Apply(new RoundedMap(map, weights.RelativeError()), x, shape);
    }

    private static LinearMap Matrix(double[] weights, int rows, int columns, bool isTransposed)
    {
        if (!isTransposed)
        {
            return LinearMap.FromMatrix(rows, columns, weights);
        }

        if (LinearMap.FromMatrix(columns, rows, weights) is SparseMap sparse)
        {
            return sparse.Transposed();
        }

        var transposed = new double[weights.Length];
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                transposed[row * columns + column] = weights[column * rows + row];
            }
        }

        return new DenseMap(rows, columns, transposed);
    }

    // The data is more than one vector, so the weights repeat along the map.
    private static LinearMap Blocks(Matrices a, Matrices b, int[] batch, double[] weights, bool weightsOnRight, int dataSize)
    {
        var map = new SparseMap.Builder(dataSize);
        ForEachTerm(
            a,
            b,
            batch,
            (inA, inB) => map.Add(weightsOnRight ? inA : inB, weights[weightsOnRight ? inB : inA]),
            map.EndRow);
        return LinearMap.FromNonZeros(map.Build());
    }

    // One product for each term of each sum.
    private static Affine Bilinear(GraphBuilder builder, Tensor left, Tensor right, Matrices a, Matrices b, int[] batch)
    {
        var count = Shapes.Size([.. batch, a.Rows, b.Columns, a.Columns], Limits.Neurons);
        var ofLeft = new List<int>(count);
        var ofRight = new List<int>(count);
        ForEachTerm(a, b, batch, AddTerm, endSum: () => { });
        var terms = builder.Multiply(
            builder.Select(builder.Plain(left.Values), [.. ofLeft]),
            builder.Select(builder.Plain(right.Values), [.. ofRight]));
        return Groups.Consecutive(count / a.Columns, a.Columns).Sums(builder, terms);

        void AddTerm(int inA, int inB)
        {
            ofLeft.Add(left.PlaceOf(inA));
            ofRight.Add(right.PlaceOf(inB));
        }
    }

    private static void ForEachTerm(Matrices a, Matrices b, int[] batch, Action<int, int> term, Action endSum)
    {
        var ofA = Shapes.BroadcastPicks(a.Batch, batch);
        var ofB = Shapes.BroadcastPicks(b.Batch, batch);
        for (var output = 0; output < ofA.Length * a.Rows * b.Columns; output++)
        {
            var matrix = output / (a.Rows * b.Columns);
            var (row, column) = (output / b.Columns % a.Rows, output % b.Columns);
            for (var inner = 0; inner < a.Columns; inner++)
            {
                term(a.Index(ofA[matrix], row, inner), b.Index(ofB[matrix], inner, column));
            }

            endSum();
        }
    }

    /// <summary>A stack of matrices in the last two axes of a tensor.</summary>
    private sealed record Matrices(int[] Batch, int Rows, int Columns, bool IsTransposed)
    {
        public static Matrices Of(int[] shape, bool isTransposed) => new(
            shape.Before(shape.Length - 2),
            shape[shape.Length - (isTransposed ? 1 : 2)],
            shape[shape.Length - (isTransposed ? 2 : 1)],
            isTransposed);

        public int Index(int matrix, int row, int column) =>
            matrix * Rows * Columns + (IsTransposed ? column * Rows + row : row * Columns + column);
    }
}
