namespace Specialized.Formats;

internal static partial class OnnxOperators
{
    private static Dictionary<string, Func<NodeContext, Tensor>> Linear() => new()
    {
        ["ConvTranspose"] = TransposedConvolutions.ConvTranspose,
        ["Resize"] = Resizing.Resize,
        ["Upsample"] = Resizing.Resize,
        ["Tile"] = Rearrangements.Tile,
        ["DepthToSpace"] = Rearrangements.DepthToSpace,
        ["SpaceToDepth"] = Rearrangements.SpaceToDepth,
        ["CumSum"] = CumulativeSums.CumSum,
        ["ai.onnx.ml.Scaler"] = MachineLearning.Scaler,
        ["ai.onnx.ml.Normalizer"] = MachineLearning.Normalizer,
        ["ai.onnx.ml.LinearRegressor"] = MachineLearning.LinearRegressor,
        ["ai.onnx.ml.ArrayFeatureExtractor"] = MachineLearning.ArrayFeatureExtractor,
        ["ai.onnx.ml.ZipMap"] = MachineLearning.ZipMap,
    };

    private static Dictionary<string, T> Joined<T>(params Dictionary<string, T>[] tables) =>
        tables.SelectMany(table => table).ToDictionary(entry => entry.Key, entry => entry.Value);
}
