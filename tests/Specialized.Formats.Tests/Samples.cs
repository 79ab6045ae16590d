using System.IO.Compression;
using System.Text;

namespace Specialized.Formats.Tests;

/// <summary>Small valid files, and short ways to read them.</summary>
internal static class Samples
{
    /// <summary>The layers compute relu(x0 + x1) − 2·relu(x0 − x1 + 0.5) + 1.</summary>
    public const string NNet = """
        // A comment
        2,2,1,2,
        2,2,1,
        0,
        -10,0,
        10,4,
        1,2,100,
        5,0.5,10,
        1,1,
        1,-1,
        0,
        0.5,
        1,-2,
        1,
        """;

    public const string TwoByTwo = "(declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real) (declare-const Y_1 Real)\n";

    public const string Version1 = TwoByTwo + """
        ; a comment, with a ( in it
        (assert (and (>= X_0 -1.5) (<= X_0 1e-3) (= X_1 (- 0.25))))
        (assert (or (and (< Y_0 Y_1) (> (* 2 Y_0) (+ X_0 (/ 1 3)))) (not (<= (- Y_1 X_1) 4))))
        """;

    public const string Version2 = """
        (vnnlib-version <2.0>)
        (declare-network pump
            (declare-input A real [1,2])
            (declare-input B Real [2, 3])
            (declare-hidden H real [2] "inner")
            (declare-output U real []))
        (assert (and (== A[0,1] 0.25) (!= B[1, 2] H[1])))
        (assert (> U 1.5))
        """;

    public static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    public static Graph ReadNetwork(byte[] content, NetworkReadOptions? options = null) =>
        NetworkReader.Read("net", content, null, options);

    public static Specification ReadProperty(string text) => VnnLibReader.Read("property", Bytes(text));

    /// <summary>Reads the model that <paramref name="body"/> builds on one input of the given shape.</summary>
    public static Graph Lower(int[] shape, Func<OnnxBuilder, string, string> body) => ReadNetwork(Model(shape, body));

    public static byte[] Model(int[] shape, Func<OnnxBuilder, string, string> body, int opset = 13, ElementType type = ElementType.Float32)
    {
        var onnx = new OnnxBuilder(opset, type);
        return onnx.Build(body(onnx, onnx.Input("x", shape)));
    }

    public static string Weights(this OnnxBuilder onnx, params int[] shape) =>
        onnx.Floats(shape, RandomOnnx.Numbers(new Random(shape.Sum()), Shapes.Size(shape), 1));

    public static byte[] Gzipped(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(content);
        }

        return packed.ToArray();
    }

    public static InputException AssertRefused(string expected, Func<object> read)
    {
        var error = Assert.Throws<InputException>(read);
        Assert.Contains(expected, error.Message, StringComparison.Ordinal);
        return error;
    }
}
