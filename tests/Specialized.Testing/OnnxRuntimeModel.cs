using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Specialized.Testing;

/// <summary>
/// A model on ONNX Runtime, as written and without its graph rewrites. Inputs and outputs are flat: all tensors end to
/// end.
/// </summary>
internal sealed class OnnxRuntimeModel : IDisposable
{
    private readonly InferenceSession _session;

    public OnnxRuntimeModel(byte[] model)
        : this(options => new InferenceSession(model, options))
    {
    }

    private OnnxRuntimeModel(Func<SessionOptions, InferenceSession> open)
    {
        using var options = new SessionOptions
        {
            GraphOptimizationLevel = GraphOptimizationLevel.ORT_DISABLE_ALL,
            IntraOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        _session = open(options);
    }

    /// <summary>Opens a file, which may be gzipped or have external data.</summary>
    public static OnnxRuntimeModel FromFile(string path) =>
        InputFile.Locate(path).EndsWith(".gz", StringComparison.Ordinal)
            ? new(InputFile.ReadBytes(path))
            : new(options => new InferenceSession(path, options));

    public float[] Evaluate(float[] input) =>
        Array.ConvertAll(Evaluate(Array.ConvertAll(input, value => (double)value)), value => (float)value);

    /// <summary>A float32 model sees the input rounded to float32.</summary>
    public double[] Evaluate(double[] input)
    {
        var feeds = new List<NamedOnnxValue>();
        var start = 0;
        foreach (var name in _session.InputNames)
        {
            var metadata = _session.InputMetadata[name];
            var shape = Array.ConvertAll(metadata.Dimensions, extent => Math.Max(extent, 1));
            var part = input[start..(start += shape.Aggregate(1, (size, extent) => size * extent))];
            feeds.Add(metadata.ElementType == typeof(double)
                ? NamedOnnxValue.CreateFromTensor(name, new DenseTensor<double>(part, shape))
                : NamedOnnxValue.CreateFromTensor(name, new DenseTensor<float>(Array.ConvertAll(part, value => (float)value), shape)));
        }

        Assert.Equal(input.Length, start);
        using var results = _session.Run(feeds);
        return [.. results.SelectMany(Numbers)];
    }

    public void Dispose() => _session.Dispose();

    private static IEnumerable<double> Numbers(NamedOnnxValue output) => output.Value switch
    {
        IEnumerable<double> doubles => doubles,
        IEnumerable<long> integers => integers.Select(value => (double)value),
        IEnumerable<NamedOnnxValue> sequence => sequence.SelectMany(Numbers),
        IDictionary<long, float> map => map.OrderBy(entry => entry.Key).Select(entry => (double)entry.Value),
        _ => output.AsEnumerable<float>().Select(value => (double)value),
    };
}
