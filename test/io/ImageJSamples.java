import ij.ImagePlus;
import ij.io.Opener;
import ij.process.ImageProcessor;
import java.awt.image.IndexColorModel;
import java.util.ArrayList;

/** Opens each file with ImageJ, and prints a line of JSON: its samples plane by plane, and its brightest colour. */
class ImageJSamples {
  public static void main(String[] paths) {
    for (String path : paths) {
      ImagePlus image = new Opener().openTiff("", path);
      var samples = new ArrayList<Double>();
      int brightest = 0;
      for (int plane = 1; image != null && plane <= image.getStackSize(); plane++) {
        ImageProcessor pixels = image.getStack().getProcessor(plane);
        for (int at = 0; at < pixels.getPixelCount(); at++) {
          if (image.getBitDepth() != 24) samples.add(image.getCalibration().getCValue((double) pixels.getf(at)));
          else for (int shift = 16; shift >= 0; shift -= 8) samples.add((double) (pixels.get(at) >> shift & 255));
        }
        if (image.getProcessor().getColorModel() instanceof IndexColorModel table) brightest = table.getRGB(255);
      }
      System.out.printf("{\"samples\":%s,\"brightest\":\"%06x\"}%n", samples, brightest & 0xffffff);
    }
  }
}
